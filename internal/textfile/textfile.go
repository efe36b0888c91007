// Package textfile turns the bytes of a text file into UTF-8.
package textfile

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Encoding names what a file was saved as.
type Encoding string

// The encodings that Decode tells apart.
const (
	UTF8        Encoding = "UTF-8"
	UTF16       Encoding = "UTF-16"
	UTF32       Encoding = "UTF-32"
	Windows1252 Encoding = "Windows-1252"
	// Unknown is another code page. Its letters outside ASCII become U+FFFD,
	// since a guess at them would give wrong names.
	Unknown Encoding = "an unknown code page"
)

const mark = "\uFEFF"

// Decode returns the text with no byte-order mark. UTF-8 is not copied.
func Decode(raw string) (string, Encoding) {
	if wide, name := wideEncoding(raw); wide != nil {
		text, _ := wide.NewDecoder().String(raw) // what is invalid becomes U+FFFD
		return strings.TrimLeft(text, mark), name
	}
	for strings.HasPrefix(raw, mark) {
		raw = raw[len(mark):]
	}
	switch {
	case utf8.ValidString(raw):
		return raw, UTF8
	case !western(raw):
		return strings.ToValidUTF8(raw, string(utf8.RuneError)), Unknown
	}
	return fromWindows1252(raw), Windows1252
}

func wideEncoding(raw string) (encoding.Encoding, Encoding) {
	switch {
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), UTF32
	case strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), UTF32
	case strings.HasPrefix(raw, "\xff\xfe"), zerosAt(raw, 1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), UTF16
	case strings.HasPrefix(raw, "\xfe\xff"), zerosAt(raw, 0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), UTF16
	}
	return nil, ""
}

// zerosAt reports whether most pairs of bytes have a zero at this place only,
// as ASCII has in UTF-16.
func zerosAt(raw string, place int) bool {
	pairs, zeros := min(len(raw)/2, 2048), 0
	for i := range pairs {
		if raw[2*i+place] == 0 && raw[2*i+1-place] != 0 {
			zeros++
		}
	}
	return 2*zeros > pairs
}

// western reports whether the bytes that are not UTF-8 stand alone or in pairs,
// as accents do. Cyrillic, Greek and East Asian words are longer runs of them.
func western(raw string) bool {
	run, invalid := 0, false
	for i := 0; i < len(raw); {
		r, size := utf8.DecodeRuneInString(raw[i:])
		if r < utf8.RuneSelf {
			run, invalid = 0, false
		} else {
			run += size
		}
		if r == utf8.RuneError && size == 1 {
			if invalid = true; charmap.Windows1252.DecodeByte(raw[i]) == utf8.RuneError {
				return false
			}
		}
		if invalid && run > 2 {
			return false
		}
		i += size
	}
	return true
}

// fromWindows1252 keeps what is valid UTF-8, since a file edited on two systems has both.
func fromWindows1252(raw string) string {
	var text strings.Builder
	text.Grow(len(raw) + len(raw)/8)
	for i := 0; i < len(raw); {
		r, size := utf8.DecodeRuneInString(raw[i:])
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[i])
		}
		text.WriteRune(r)
		i += size
	}
	return text.String()
}
