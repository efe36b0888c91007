package estimators

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestRestoreContinuesBitForBit(t *testing.T) {
	every := smallConfig(t, append(allModels(), "hs:window=255", "hs:window=30")...)
	few := smallConfig(t, "gjr-evt", "garch-t", "hs")
	expanding := few
	expanding.Window = 0
	if testing.Short() {
		every = few
	}
	restoreDaily(t, every, equity.simulate(30, 310))
	restoreDaily(t, expanding, equity.simulate(31, 310))
	for _, name := range []string{"trading stops", "hard peg breaks", "squares overflow"} {
		restoreDaily(t, few, awkwardSeries()[name])
	}
}

// restoreDaily compares a panel that runs on with one restored before each day.
func restoreDaily(t *testing.T, config Config, returns []float64) {
	t.Helper()
	steady, restored := feed(t, config, nil), feed(t, config, nil)
	for day, r := range returns {
		known := restored.Returns()
		if day%2 == 0 {
			known = returns[:day]
		}
		if err := restored.Restore(restored.AppendState([]byte("x"))[1:], known); err != nil {
			t.Fatal(err)
		}
		if !identical(restored.Forecasts(), steady.Forecasts()) {
			t.Fatalf("day %d: restored forecasts differ", day)
		}
		if !reflect.DeepEqual(restored.Update(r), steady.Update(r)) || !identical(restored.Forecasts(), steady.Forecasts()) ||
			!bytes.Equal(restored.AppendState(nil), steady.AppendState(nil)) {
			t.Fatalf("day %d: the panels part", day)
		}
	}
}

func TestStateIsSmall(t *testing.T) {
	if size := len(quietPanel(t, equity.simulate(32, 1001), defaultModels...).AppendState(nil)); size > 800 {
		t.Errorf("the default models take %d bytes", size)
	}
}

func resealed(state []byte) []byte {
	body := slices.Clone(state[:len(state)-crc32.Size])
	return binary.LittleEndian.AppendUint32(body, crc32.ChecksumIEEE(body))
}

func TestRestoreRefusesWhatDoesNotFit(t *testing.T) {
	returns := equity.simulate(33, 300)
	panel := feed(t, smallConfig(t, "garch-t", "hs"), returns)
	state := panel.AppendState(nil)
	for want, err := range map[string]error{
		"another configuration": panel.Restore(feed(t, smallConfig(t, "gjr-t", "hs"), returns).AppendState(nil), returns),
		"version 2":             panel.Restore(resealed(append([]byte{2}, state[1:]...)), returns),
		"damaged":               panel.Restore(resealed(append(slices.Clone(state), 0)), returns),
		"but got 249":           panel.Restore(state, returns[51:]),
		"but got 301":           panel.Restore(state, append(returns[:300:300], 0)),
		"must be finite":        panel.Restore(state, append(returns[:299:299], math.NaN())),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if !bytes.Equal(panel.AppendState(nil), state) || !slices.Equal(panel.Returns(), returns[50:]) {
		t.Error("a failed restore changed the panel")
	}
}

func TestDamagedStateNeverPanics(t *testing.T) {
	config, returns := smallConfig(t, defaultModels...), equity.simulate(34, 260)
	config.Sides, config.Levels = config.Sides[:1], config.Levels[:1]
	panel := feed(t, config, returns)
	state := panel.AppendState(nil)
	for i := range state {
		damaged := slices.Clone(state)
		damaged[i] ^= 0x7e
		if panel.Restore(state[:i], returns) == nil || panel.Restore(damaged, returns) == nil {
			t.Fatalf("damage at byte %d went unnoticed", i)
		}
		// Damage under a good checksum may be accepted, but must do no harm.
		if panel.Restore(resealed(damaged), returns) == nil {
			panel.Update(0.01)
			if f := panel.Forecasts(); slices.ContainsFunc(f, func(f Forecast) bool { return !finite(f.VaR) }) {
				t.Fatalf("damage at byte %d gives %v", i, f)
			}
		}
	}
}
