package textfile

import "testing"

func TestDecode(t *testing.T) {
	for _, test := range []struct {
		raw, want string
		encoding  Encoding
	}{
		{"\xef\xbb\xbfé", "é", UTF8},
		{"\xff\xfea\x00\xe9\x00", "aé", UTF16},
		{"\xfe\xff\x00a\x00\xe9", "aé", UTF16},
		{"a\x00b\x00", "ab", UTF16},
		{"\x00a\x00b", "ab", UTF16},
		{"\xff\xfe\x00\x00a\x00\x00\x00", "a", UTF32},
		{"cota\xe7\xe3o 5\xa0\x80", "cotação 5\u00a0€", Windows1252},
		{"é and \xe9", "é and é", Windows1252},
		{"a \xc3\xe0\xe7", "a \uFFFD", Unknown},
	} {
		if got, encoding := Decode(test.raw); got != test.want || encoding != test.encoding {
			t.Errorf("%q gives %q in %s", test.raw, got, encoding)
		}
	}
}
