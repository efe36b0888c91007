package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/internal/chart"
	"github.com/tailwatch/tailwatch/internal/page"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/internal/validation"
)

// meanings says what each test's rejection means.
var meanings = map[string]string{
	"binomial":             "Too many violations",
	"kupiec":               "Too many violations, or too few",
	"independence":         "A violation changes the odds of one the next day",
	"conditional_coverage": "Either of the last two",
	"tuff":                 "The first violation came too early or too late",
	"tbf":                  "The count is wrong, or the waits are uneven",
	"dq":                   "VaR or the last four days predict violations",
	"gmm3":                 "The waits are not those of chance, in three moments",
	"gmm5":                 "The same, in five",
	"logit":                "VaR or the day before predicts violations",
	"weibull":              "The odds of a violation depend on the wait so far",
	"gvar":                 "Violations cluster, or come when VaR is low",
	"gvar_logit":           "The same, under a logit link",
	"gvar_probit":          "The same, under a probit link",
	"multilevel":           "The levels together are breached wrongly, or in runs",
	"z1":                   "Violations are larger than ES",
	"z2":                   "Violations are too many or too large for ES",
	"righi_ceretta":        "Violations are larger than ES, by the tail's deviation",
	"mcneil_frey":          "Violations are larger than ES, with no tail assumed",
	"du_escanciano":        "Too much weight lies deep in the tail",
	"gain_loss":            "The expectile is too low or too high",
}

// measures says what each loss function measures.
var measures = map[string]string{
	"quantile":        "How far VaR is from the true quantile; it can rank",
	"fz0":             "The same for VaR and ES together; it can rank",
	"lopez1":          "The number of violations",
	"lopez2":          "That, plus the squares of their excesses over VaR",
	"caporin1":        "The sum of the excesses, each over its VaR",
	"caporin2":        "The sum of their squares, each over its VaR",
	"caporin3":        "The sum of the excesses",
	"blanco_ihle":     "How far excesses are from those that ES implies",
	"dowd":            "How far violations are from ES",
	"sarma_regulator": "The mean squared excess",
	"sarma_firm":      "That, plus the cost of the VaR that was not needed",
	"expectile":       "How far the expectile is from the true one; it can rank",
}

// modelsAcross fit on a printed page.
const modelsAcross = 4

// contest is the models of one series, side and level.
type contest struct {
	Results    []*validation.Result
	Conclusion string
	// Opens is set for the first level of a series and side.
	Opens  bool
	Charts []chart.Chart
}

// Backtest writes the report of backtest or evaluate.
func Backtest(w io.Writer, results []*validation.Result, rankBy string, origin Origin) error {
	var contests []contest
	charted := 0
	for i, results := range validation.Contests(results) {
		c := contest{Results: results, Conclusion: validation.Conclusion(results, rankBy)}
		c.Opens = i == 0 || contests[i-1].Title() != c.Title()
		if charted < mostCharted {
			for _, r := range results {
				c.Charts = append(c.Charts, page.LossChart(render.Text(r.Track.Label()+": "+r.Verdict), r.Track, nil))
			}
		}
		contests, charted = append(contests, c), charted+len(results)
	}
	return document{origin, "Backtest", contests}.write(w, "backtest.html")
}

func (c contest) Title() string { return c.Results[0].Title() }

func (c contest) Name() string {
	r := c.Results[0]
	return fmt.Sprintf("%s, %s, at %s", r.Series, r.Side, render.Level(r.Level))
}

// Parts splits a contest into those that fit across a page.
func (c contest) Parts() (parts []contest) {
	for results := range slices.Chunk(c.Results, modelsAcross) {
		parts = append(parts, contest{Results: results})
	}
	return parts
}

type testRow struct {
	Name, Meaning string
	Results       []backtest.Result
}

func testNames() []string {
	names := backtest.Tests()
	return slices.Insert(names, slices.Index(names, "z1"), "multilevel")
}

func (c contest) Tests() (rows []testRow) {
	for _, name := range testNames() {
		row := testRow{Name: name, Meaning: meanings[name]}
		for _, r := range c.Results {
			row.Results = append(row.Results, r.Tests[name])
		}
		rows = append(rows, row)
	}
	return rows
}

// Notes explains the dashes, and says where a model's record is not all its own.
func (c contest) Notes() (notes []string) {
	for _, r := range c.Results {
		var reasons []string
		tests := map[string][]string{}
		for _, name := range testNames() {
			reason := r.Tests[name].Reason
			if _, assumed, ok := strings.Cut(r.Tests[name].Method, ", with "); ok && reason == "" {
				reason = "assuming " + assumed
			}
			if tests[reason] = append(tests[reason], name); reason != "" && len(tests[reason]) == 1 {
				reasons = append(reasons, reason)
			}
		}
		for i, reason := range reasons {
			reasons[i] = fmt.Sprintf("%s (%s)", reason, strings.Join(tests[reason], ", "))
		}
		if r.FallbackDays > 0 {
			reasons = append(reasons, "riskmetrics stood in on "+render.Count(r.FallbackDays, "day"))
		}
		if reasons != nil {
			notes = append(notes, r.Track.Label()+": "+strings.Join(reasons, "; ")+".")
		}
	}
	return notes
}

type lossRow struct {
	Name, Meaning string
	Values        []*float64
}

func (c contest) Losses() (rows []lossRow) {
	for _, name := range backtest.Losses() {
		row := lossRow{Name: name, Meaning: measures[name]}
		for _, r := range c.Results {
			row.Values = append(row.Values, r.Losses[name])
		}
		rows = append(rows, row)
	}
	return rows
}
