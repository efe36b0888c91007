// Package capital turns counts of VaR violations into Basel zones, multipliers
// and capital charges.
package capital

// The periods of the Basel rules, in trading days.
const (
	// BacktestDays is the period over which violations are counted.
	BacktestDays = 250
	// AveragingDays is the period over which VaR is averaged for the charge.
	AveragingDays = 60
)

// Zone is a colour of the Basel traffic light.
type Zone string

// The zones, from best to worst.
const (
	Green  Zone = "green"
	Yellow Zone = "yellow"
	Red    Zone = "red"
)

const firstYellow, firstRed = 5, 10

// TrafficLight returns the zone for a count of violations of the one-day 99%
// VaR in BacktestDays: green up to 4, yellow up to 9, red from 10.
func TrafficLight(exceptions int) Zone {
	switch {
	case exceptions >= firstRed:
		return Red
	case exceptions >= firstYellow:
		return Yellow
	}
	return Green
}

// Multipliers is a row of the traffic light: the multiplier for the green zone,
// for 5, 6, 7, 8 and 9 violations, and for the red zone.
type Multipliers [7]float64

// Basel2 returns the row of Basel II and 2.5: 3, plus the Committee's add-on.
func Basel2() Multipliers { return Multipliers{3, 3.40, 3.50, 3.65, 3.75, 3.85, 4} }

// FRTB returns the row of the Fundamental Review of the Trading Book.
func FRTB() Multipliers { return Multipliers{1.50, 1.70, 1.76, 1.83, 1.88, 1.92, 2} }

// For returns the multiplier for a count of violations.
func (m Multipliers) For(exceptions int) float64 {
	return m[min(max(exceptions-firstYellow+1, 0), len(m)-1)]
}

// Term is one risk measure's part of a charge, with the figures it comes from.
type Term struct {
	Today   float64
	Average float64
	// Days is how many amounts the average covers, at most AveragingDays.
	Days int
	// Charge is max(Today, multiplier * Average).
	Charge float64
}

// TermOf computes a Term from daily amounts, today's last. No amounts give zeros.
func TermOf(amounts []float64, multiplier float64) Term {
	amounts = amounts[max(0, len(amounts)-AveragingDays):]
	if len(amounts) == 0 {
		return Term{}
	}
	var sum float64
	for _, amount := range amounts {
		sum += amount
	}
	today, average := amounts[len(amounts)-1], sum/float64(len(amounts))
	return Term{Today: today, Average: average, Days: len(amounts), Charge: max(today, multiplier*average)}
}
