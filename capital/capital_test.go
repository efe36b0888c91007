package capital

import "testing"

// The table is that of the Basel Committee's backtesting framework of 1996.
func TestTrafficLight(t *testing.T) {
	zones := []Zone{Green, Green, Green, Green, Green, Yellow, Yellow, Yellow, Yellow, Yellow, Red, Red}
	addOns := []float64{0, 0, 0, 0, 0, 0.40, 0.50, 0.65, 0.75, 0.85, 1, 1}
	for exceptions, zone := range zones {
		if got := TrafficLight(exceptions); got != zone {
			t.Errorf("%d violations: zone %s, want %s", exceptions, got, zone)
		}
		if got := Basel2().For(exceptions); got != 3+addOns[exceptions] {
			t.Errorf("%d violations: multiplier %v, want 3 + %v", exceptions, got, addOns[exceptions])
		}
	}
}

func TestTermOf(t *testing.T) {
	hundred := make([]float64, 100)
	for i := range hundred {
		hundred[i] = float64(i + 1)
	}
	for name, c := range map[string]struct {
		amounts []float64
		want    Term
	}{
		"no days":                {nil, Term{}},
		"the average decides":    {[]float64{10, 20, 30}, Term{Today: 30, Average: 20, Days: 3, Charge: 60}},
		"today decides":          {[]float64{1, 1, 1, 97}, Term{Today: 97, Average: 25, Days: 4, Charge: 97}},
		"only the last 60 count": {hundred, Term{Today: 100, Average: 70.5, Days: 60, Charge: 211.5}},
	} {
		if got := TermOf(c.amounts, 3); got != c.want {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
