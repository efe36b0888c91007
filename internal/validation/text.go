package validation

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/render"
)

// WriteText prints a table for each series and side, and what the ranking shows.
func WriteText(w io.Writer, results []*Result, rankBy string) error {
	var text strings.Builder
	sections := groupBy(Contests(results), func(contest []*Result) [2]string { return [2]string{contest[0].Series, string(contest[0].Side)} })
	for i, contests := range sections {
		if i > 0 {
			text.WriteString("\n")
		}
		rows := [][]string{{"  level", "model", "violations", "expected", "zone", "binom", "kupiec", "indep", "weibull", "dq", "z1", "z2", "charge", "rank", "verdict"}}
		for _, contest := range contests {
			for _, r := range contest {
				rows = append(rows, r.row())
			}
		}
		fmt.Fprintf(&text, "%s\n%s\n", render.Text(contests[0][0].Title()), render.Table("llrrlrrrrrrrrrl", rows))
		for _, contest := range contests {
			fmt.Fprintf(&text, "%s\n", render.Text(Conclusion(contest, rankBy)))
			for _, r := range contest {
				if note := r.DeskNote(); note != "" {
					fmt.Fprintf(&text, "%s\n", render.Text(note))
				}
			}
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Title says which losses a result is about.
func (r *Result) Title() string {
	title := fmt.Sprintf("%s, %s: %s", r.Series, r.Side, render.Count(r.Observations, "day"))
	if dates := r.Track.Dates; dates != nil {
		title += fmt.Sprintf(" from %s to %s", dates[0], dates[len(dates)-1])
	}
	if r.Tested != nil {
		title += fmt.Sprintf("; losses span %d days, so zones and tests use the %d that do not overlap", r.Horizon, r.Tested.Observations)
	}
	return title
}

func (r *Result) row() []string {
	row := []string{"  " + render.Level(r.Level), r.Track.Label(), render.OrDash(r.Violations), strconv.FormatFloat(r.Expected, 'f', 1, 64), render.OrDash(r.Zone)}
	for _, test := range mainTests[:len(mainTests)-1] {
		row = append(row, PValue(r.Tests[test]))
	}
	return append(row, r.Charge(), render.OrDash(r.Rank), r.Verdict)
}

// Charge writes the average charge: as money, or else as a share of the exposure.
func (r *Result) Charge() string {
	switch input := r.Track.Input; {
	case r.AverageCharge != nil:
		return render.Money(*r.AverageCharge)
	case r.AverageChargeRate == nil:
		return "-"
	case input == engine.Prices || input == engine.Yields:
		return render.Money(100**r.AverageChargeRate) + "%"
	}
	return strconv.FormatFloat(*r.AverageChargeRate, 'g', 4, 64)
}

// DeskNote says what a desk's zone rests on, where that is more than the table shows.
func (r *Result) DeskNote() string {
	d := r.Desk
	if d == nil || d.Actual+d.Missing == 0 && d.Attribution == nil {
		return ""
	}
	note := fmt.Sprintf("At %s, the zone of %s follows the greater of %d hypothetical and %d actual violations, counting %s with a figure missing.",
		render.Level(r.Level), r.Model, d.Hypothetical, d.Actual, render.Count(d.Missing, "day"))
	if a := d.Attribution; a != nil && a.Spearman != nil {
		note += fmt.Sprintf(" P&L attribution is %s: Spearman %.3f, KS %.3f.", *a.Zone, *a.Spearman, *a.KS)
	}
	return note
}

// PValue writes a test's, or a dash.
func PValue(test backtest.Result) string {
	if test.PValue == nil {
		return render.PValue(math.NaN())
	}
	return render.PValue(*test.PValue)
}

// Conclusion sums up one of Contests in a sentence.
func Conclusion(contest []*Result, rankBy string) string {
	best, level := contest[0], render.Level(contest[0].Level)
	if len(contest) == 1 || contest[1].Rank == nil {
		return fmt.Sprintf("At %s, %s: %s.", level, best.Track.Label(), best.Verdict)
	}
	var worse []string
	for _, r := range contest[1:] {
		if r.VersusBest != nil && r.VersusBest.Rejects(Significance) {
			worse = append(worse, r.Track.Label())
		}
	}
	others := "No other is significantly worse"
	if len(worse) > 0 {
		others = "Significantly worse: " + strings.Join(worse, ", ")
	}
	return fmt.Sprintf("At %s, %s has the least %s loss (%s). %s.", level, best.Track.Label(), rankBy, best.Verdict, others)
}
