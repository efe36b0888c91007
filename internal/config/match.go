package config

import "unicode/utf8"

// matches reports whether name fits a pattern in which * is any run of
// characters and ? any one. Unlike path.Match, it gives "/", "[" and "\" no
// meaning, since names such as EUR/USD hold them.
//
// On a mismatch only the latest * need take one more character, so the cost is
// at most the product of the two lengths.
func matches(pattern, name string) bool {
	p, n := 0, 0
	afterStar, starEnd := -1, 0
	for n < len(name) {
		switch {
		case p < len(pattern) && pattern[p] == '*':
			p++
			afterStar, starEnd = p, n
		case p < len(pattern) && pattern[p] == '?':
			p, n = p+1, nextCharacter(name, n)
		case p < len(pattern) && pattern[p] == name[n]:
			p, n = p+1, n+1
		case afterStar >= 0:
			starEnd = nextCharacter(name, starEnd)
			p, n = afterStar, starEnd
		default:
			return false
		}
	}
	for p < len(pattern) && pattern[p] == '*' {
		p++
	}
	return p == len(pattern)
}

func nextCharacter(text string, at int) int {
	_, size := utf8.DecodeRuneInString(text[at:])
	return at + size
}
