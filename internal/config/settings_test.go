package config

import (
	"testing"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

const deskSample = `
defaults:
  models: [hs, " Reported"]
  input: PnL
  limit: 2e6
  health_threshold: 50
  capital: {regime: FRTB, multipliers: [1, 2, 2, 3, 4, 5, 6.5], stress_period: [1970-01-02, 1970-02-01]}
`

func TestTheKeysOfDesksAndCapital(t *testing.T) {
	want := engine.DefaultSettings()
	want.Models, want.Input, want.Limit, want.HealthThreshold = []string{"hs", engine.Reported}, engine.PnL, new(2e6), 50
	want.Capital.Regime, want.Capital.Multipliers, want.Capital.StressPeriod = engine.FRTB, []float64{1, 2, 2, 3, 4, 5, 6.5}, []market.Date{1, 31}
	same(t, "settings", want, parse(t, deskSample).Defaults)
}

func TestOnlyKeysThatAlterThePastRebuildASeries(t *testing.T) {
	for keys, rebuilds := range map[string]bool{
		"limit: 5": false,
		"capital: {multipliers: [1, 2, 3, 4, 5, 6, 7]}":      false,
		"capital: {stress_period: [2008-01-01, 2008-12-31]}": false, // basel2 has no use for it
		"capital: {regime: basel2.5}":                        true,
		"health_threshold: 50":                               true,
	} {
		same(t, keys, rebuilds, parse(t, "defaults: {"+keys+"}").Defaults.Fingerprint() != Default().Defaults.Fingerprint())
	}
}
