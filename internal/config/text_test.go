package config_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tailwatch/tailwatch/internal/config"
)

func TestAFileTypedAnotherWayGivesTheSameSettings(t *testing.T) {
	want, err := config.Parse([]byte("defaults:\n  side: short\n  models: [hs]\n  holidays: [2025-01-20]\n"))
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{
		"DEFAULTS:\n  Side: SHORT\n  Models: [HS]\n  Holidays: [20/01/2025]\n",
		"```yaml\ndefaults:\n\u00a0\u00a0side:\u00a0short\n  models: [hs]\n  holidays: [20 Jan 2025]\n```\n",
	} {
		got, err := config.Parse([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want.Defaults, got.Defaults); diff != "" {
			t.Errorf("%q:\n%s", text, diff)
		}
	}
	if _, err := config.Parse([]byte("defaults: {holidays: [02/01/2025]}")); !strings.Contains(fmt.Sprint(err), "give a date as YYYY-MM-DD") {
		t.Errorf("a date that may be two days gave %v", err)
	}
}
