package main

import (
	"regexp"
	"testing"
)

func TestDemoShowsTheFrancAndSterling(t *testing.T) {
	if testing.Short() {
		t.Skip("fits 27 years of six series, which the race detector slows to minutes")
	}
	t.Parallel()
	got := runInProcess(t.Context(), nil, "demo", "--exit")
	if got.code != exitDone {
		t.Fatalf("exit code %d: %s", got.code, got.stderr)
	}
	for _, pattern := range []string{
		// From 1.2010 to 1.0280 francs, and from 0.76595 to 0.8075 pounds.
		`(?m)^2015-01-15 +EURCHF +violation +gjr-evt +long +loss 15.55% .* 1,440,466 EUR`,
		`(?m)^2016-06-24 +EURGBP +violation +gjr-evt +short +loss +5.28% .* 542,464 EUR`,
		`green -> yellow`,
		`(?m)^ *EURTRY .* (green|yellow|red) +[\d,]+$`,
	} {
		if !regexp.MustCompile(pattern).MatchString(got.stdout) {
			t.Errorf("no line matches %s", pattern)
		}
	}
	if line := regexp.MustCompile(`(?m)^(199\d|200\d|201[0-4]).*|.*(97\.5%|garch-t).*`).FindString(got.stdout); line != "" {
		t.Errorf("not a live 99%% alert of the primary model: %s", line)
	}
}
