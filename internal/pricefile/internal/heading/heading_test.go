package heading

import (
	"strings"
	"testing"
)

func TestNoWordHasTwoMeanings(t *testing.T) {
	seen := map[string]bool{}
	for _, list := range words {
		for word := range strings.FieldsSeq(list) {
			if seen[word] {
				t.Errorf("%q is listed twice", word)
			}
			seen[word] = true
		}
	}
}

func TestCompounds(t *testing.T) {
	for name, want := range map[string]struct {
		owner   string
		meaning Meaning
	}{
		"BRK.B.Adjusted": {"BRK.B", Adjusted}, "Adj Close_MSFT": {"MSFT", Adjusted}, "('Close', 'MA')": {"MA", Close}, "LOW.Close": {"LOW", Close},
		"Gold price (USD)": {"Gold", Close}, "X prev close": {"X", Fact}, "Close t-1": {"t-1", Fact}, "Average price": {"Average", Fact},
		"Close": {}, "EUR/USD": {},
	} {
		if owner, h := Compound(name); owner != want.owner || h.Meaning != want.meaning && want.owner != "" {
			t.Errorf("%q gives %q, %d", name, owner, h.Meaning)
		}
	}
}
