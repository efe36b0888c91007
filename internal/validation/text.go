package validation

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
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
		fmt.Fprintf(&text, "%s\n%s\n", render.Text(contests[0][0].Title()), table(slices.Concat(contests...)))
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

// table has a column for each figure that a zone or a verdict rests on.
func table(results []*Result) string {
	rows, alignments := make([][]string, 1+len(results)), ""
	column := func(header, alignment string, cell func(*Result) string) {
		rows[0], alignments = append(rows[0], header), alignments+alignment
		for i, r := range results {
			rows[1+i] = append(rows[1+i], cell(r))
		}
	}
	column("  level", "l", func(r *Result) string { return "  " + render.Level(r.Level) })
	column("model", "l", func(r *Result) string { return r.Track.Label() })
	column("violations", "r", func(r *Result) string { return render.OrDash(r.Violations) })
	column("expected", "r", func(r *Result) string { return strconv.FormatFloat(r.Expected, 'f', 1, 64) })
	if results[0].Tested != nil {
		column("tested", "r", (*Result).testedViolations)
	}
	column("zone", "l", func(r *Result) string { return render.OrDash(r.Zone) })
	headers := map[string]string{"binomial": "binom", "independence": "indep"}
	for _, test := range mainTests[:len(mainTests)-1] {
		column(cmp.Or(headers[test], test), "r", func(r *Result) string { return PValue(r.Tests[test]) })
	}
	if slices.ContainsFunc(results, func(r *Result) bool { return r.Track.VaR == nil }) {
		column("gain_loss", "r", func(r *Result) string {
			if r.Track.VaR != nil {
				return "-"
			}
			return PValue(r.Tests["gain_loss"])
		})
	}
	column("charge", "r", (*Result).Charge)
	column("rank", "r", func(r *Result) string { return render.OrDash(r.Rank) })
	column("verdict", "l", func(r *Result) string { return r.Verdict })
	return render.Table(alignments, rows)
}

// testedViolations writes those among the losses that do not overlap.
func (r *Result) testedViolations() string {
	if r.Tested == nil || r.Violations == nil {
		return "-"
	}
	return strconv.Itoa(r.Tested.Violations)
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
	if len(contest) > 1 && best.Rank == nil {
		return fmt.Sprintf("At %s, no model has a %s loss to be ranked by.", level, rankBy)
	}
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
	has := "has"
	if *contest[1].Rank == 1 {
		has = "shares"
	}
	return fmt.Sprintf("At %s, %s %s the least %s loss (%s). %s.", level, best.Track.Label(), has, best.RankedBy, best.Verdict, others)
}
