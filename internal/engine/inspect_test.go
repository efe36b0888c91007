package engine

import (
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/internal/codec"
)

// inspect reads all that the state commands show of a series.
func (s specimen) inspect(headData, pageData []byte) error {
	b := s.with(headData, pageData, nil)
	series, err := Inspect(b.head, s.settings, b)
	if err != nil {
		return err
	}
	series.Latest()
	_, err = series.Prices("X")
	return err
}

// senselessPlans would only make Open rebuild, but Inspect runs the stored plan.
var senselessPlans = map[string]func(*head, *page){
	"no models":         func(h *head, _ *page) { h.Plan.Models = nil },
	"an unknown model":  func(h *head, _ *page) { h.Plan.Models = []string{"hs", "oracle"} },
	"no capital level":  func(h *head, _ *page) { h.Plan.Levels = []float64{0.9, 0.975} },
	"a level of NaN":    func(h *head, _ *page) { h.Plan.Levels = []float64{CapitalLevel, math.NaN()} },
	"a negative window": func(h *head, _ *page) { h.Plan.Window = -1 },
	"a vast window":     func(h *head, _ *page) { h.Plan.Window = math.MaxInt },
	"no refits":         func(h *head, _ *page) { h.Plan.RefitEvery = 0 },
}

func TestInspectCallsASenselessPlanDamaged(t *testing.T) {
	s := newSpecimen(t)
	if err := s.inspect(s.head, s.pages[s.last]); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range senselessPlans {
		if err := s.inspect(s.spoilt(spoil)); !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// FuzzInspect checks that whatever is stored is either shown or called damaged.
func FuzzInspect(f *testing.F) {
	s := newSpecimen(f)
	f.Add(s.head, s.pages[s.last])
	f.Add(s.head[:len(s.head)/2], []byte{})
	f.Add(codec.Encode(head{}), s.head)
	for _, spoilers := range []map[string]func(*head, *page){senseless, senselessPlans} {
		for _, name := range slices.Sorted(maps.Keys(spoilers)) {
			headData, pageData := s.spoilt(spoilers[name])
			f.Add(headData, pageData)
		}
	}
	f.Fuzz(func(t *testing.T, headData, pageData []byte) {
		if err := s.inspect(headData, pageData); err != nil && !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v", err)
		}
	})
}
