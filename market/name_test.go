package market_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

func TestCheckName(t *testing.T) {
	for name, valid := range map[string]bool{
		"EUR/USD": true, "S&P 500": true, "__p": true, "__p1x": true, strings.Repeat("円", 128): true,
		"": false, "  ": false, "a\nb": false, "a\u009bb": false, "\xff": false, "__p12": false, strings.Repeat("a", 129): false,
	} {
		if err := market.CheckName(name); (err == nil) != valid {
			t.Errorf("%q: got %v", name, err)
		}
	}
}

func TestToken(t *testing.T) {
	for name, want := range map[string]string{"BRK.B": "BRK_2EB", "gjr-evt": "gjr-evt", "a_b": "a_5Fb", "* >": "_2A_20_3E", "é": "_C3_A9"} {
		if got := market.Token(name); got != want {
			t.Errorf("%q: got %s, want %s", name, got, want)
		}
	}
	for _, token := range []string{"a.b", "_2e", "_41", "_2", "_", "__p0"} {
		if name, err := market.ParseToken(token); err == nil {
			t.Errorf("%s was read as %q, whose token is another", token, name)
		}
	}
}

func FuzzTokenRoundTrip(f *testing.F) {
	oneToken := regexp.MustCompile(`^[A-Za-z0-9_-]*$`)
	for _, name := range []string{"BRK.B", "_2E", "日経 225", "\x00\xff", "*.>"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		token := market.Token(name)
		if back, err := market.ParseToken(token); !oneToken.MatchString(token) || back != name || err != nil {
			t.Fatalf("%q became %q, then %q, %v", name, token, back, err)
		}
	})
}
