package backtest

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"
)

// Each twin here follows a definition day by day, and searches by simplex.

func maximum(t *testing.T, f func(x []float64) float64, start ...float64) float64 {
	t.Helper()
	settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-11, Iterations: 60}}
	best, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return -f(x) }}, start, settings, &optimize.NelderMead{SimplexSize: 0.3})
	if err != nil {
		t.Fatal(err)
	}
	return -best.F
}

func indicator(s Sample, day int) float64 {
	if s.Loss[day] > s.VaR[day] {
		return 1
	}
	return 0
}

// likelihoodOf sums from a day on, given each day's rate and its place in its spell.
func likelihoodOf(s Sample, from int, rate func(day int, d float64) float64) (sum float64) {
	for day, d := from, 1.0; day < len(s.Loss); day, d = day+1, d+1 {
		if indicator(s, day) == 1 {
			sum, d = sum+math.Log(rate(day, d)), 0
		} else {
			sum += math.Log1p(-rate(day, d))
		}
	}
	return sum
}

func expit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func twinSamples() []Sample {
	edges := clustered(3, 300, 0.95)
	edges.Loss[0], edges.Loss[2], edges.Loss[298], edges.Loss[299] = 1, 1, 1, 1
	return []Sample{clustered(1, 400, 0.95), clustered(2, 600, 0.99), edges, correct(4, 300, 0.95)}
}

func TestGeometricVaRAgreesWithItsTwin(t *testing.T) {
	normal := distuv.UnitNormal
	for _, s := range twinSamples() {
		censored := func(rate func(day int, d float64) float64) float64 {
			first := s.Violations()[0]
			return likelihoodOf(s, 0, rate) - math.Log(rate(first, float64(first+1)))
		}
		null := censored(func(int, float64) float64 { return 1 - s.Level })
		for name, hazard := range map[string]func(base, gVaR float64) float64{
			"gvar":        func(base, gVaR float64) float64 { return base * math.Exp(-gVaR) },
			"gvar_logit":  func(base, gVaR float64) float64 { return expit(math.Log(base/(1-base)) - gVaR) },
			"gvar_probit": func(base, gVaR float64) float64 { return normal.CDF(normal.Quantile(base) - gVaR) },
		} {
			best := maximum(t, func(x []float64) float64 { // squares and cosines reach the bounds
				a, b, g := math.Exp(-1e-6-x[0]*x[0]), (1+math.Cos(x[1]))/2, 50*x[2]*x[2]
				return censored(func(day int, d float64) float64 { return hazard(a*math.Pow(d, b-1), g*s.VaR[day]) })
			}, 1.5, 0.5, 0.5)
			within(t, name, mustRun(t, s, quick, name)[name].Statistic, 2*(best-null), 1e-5)
		}
	}
}

func TestLogitAgreesWithItsTwin(t *testing.T) {
	for _, s := range twinSamples() {
		best := maximum(t, func(x []float64) float64 {
			return likelihoodOf(s, 1, func(day int, _ float64) float64 { return expit(x[0] + x[1]*indicator(s, day-1) + 50*x[2]*s.VaR[day]) })
		}, -3, 0, 0)
		null := likelihoodOf(s, 1, func(int, float64) float64 { return 1 - s.Level })
		within(t, "logit", mustRun(t, s, quick, "logit")["logit"].Statistic, 2*(best-null), 1e-5)
	}
}

func TestLogitSurvivesSeparation(t *testing.T) {
	s := violatedOn(100, 0.99, 50)
	s.VaR[50] = 0.5 // the only violation is on the only low VaR, so the likelihood tends to 1
	within(t, "logit", mustRun(t, s, quick, "logit")["logit"].Statistic, -2*(math.Log(0.01)+98*math.Log(0.99)), 1e-5)
}

func TestDurationsAgreeWithTheirTwins(t *testing.T) {
	for _, s := range twinSamples() {
		hits, n, p := s.Violations(), len(s.Loss), 1-s.Level
		likelihood := func(a, b float64) float64 {
			spell := distuv.Weibull{K: b, Lambda: math.Exp(a)}
			sum := spell.LogSurvival(float64(n - 1 - hits[len(hits)-1]))
			if hits[0] > 0 {
				sum += spell.LogSurvival(float64(hits[0] + 1))
			}
			for i := 1; i < len(hits); i++ {
				sum += spell.LogProb(float64(hits[i] - hits[i-1]))
			}
			return sum
		}
		free := maximum(t, func(x []float64) float64 { return likelihood(x[0], math.Exp(x[1])) }, 3, 0)
		memoryless := maximum(t, func(x []float64) float64 { return likelihood(x[0], 1) }, 3)
		got := mustRun(t, s, quick, "weibull", "tbf", "kupiec")
		within(t, "weibull", got["weibull"].Statistic, 2*(free-memoryless), 1e-6)

		mixed, previous := *got["kupiec"].Statistic, -1
		for _, day := range hits {
			d := float64(day - previous)
			mixed, previous = mixed-2*math.Log(p*math.Pow(1-p, d-1)/(math.Pow(1-1/d, d-1)/d)), day
		}
		within(t, "tbf", got["tbf"].Statistic, mixed, 1e-9)
	}
}

func TestDynamicQuantileAgreesWithAPseudoInverse(t *testing.T) {
	for _, s := range append(twinSamples(), violatedOn(50, 0.95), violatedOn(50, 0.95, 0), violatedOn(50, 0.95, 49), violatedOn(50, 0.95, upTo(50, 2)...)) {
		rows, p := len(s.Loss)-4, 1-s.Level
		x, y := mat.NewDense(rows, 6, nil), mat.NewVecDense(rows, nil)
		for i := range rows {
			x.SetRow(i, []float64{1, s.VaR[i+4], indicator(s, i+3), indicator(s, i+2), indicator(s, i+1), indicator(s, i)})
			y.SetVec(i, indicator(s, i+4)-p)
		}
		var svd mat.SVD
		var coefficients, fitted mat.VecDense
		svd.Factorize(x, mat.SVDThin)
		svd.SolveVecTo(&coefficients, y, svd.Rank(1e-10))
		fitted.MulVec(x, &coefficients)
		want, got := mat.Dot(&fitted, &fitted)/(p*(1-p)), mustRun(t, s, quick, "dq")["dq"]
		within(t, "dq", got.Statistic, want, 1e-8)
		within(t, "its p-value", got.AsymptoticPValue, distuv.ChiSquared{K: float64(svd.Rank(1e-10))}.Survival(want), 1e-8)
	}
}

func TestMultilevelAgreesWithItsTwin(t *testing.T) {
	low := twinSamples()[2]
	high, n := low, len(low.Loss)
	high.Level, high.VaR = 0.99, nil
	for _, v := range low.VaR {
		high.VaR = append(high.VaR, 1.3*v)
	}
	shares, want := [3]float64{0.95, 0.04, 0.01}, 0.0
	count := func(day int) int { return int(indicator(low, day) + indicator(high, day)) }
	for lag := 1; lag <= 5; lag++ {
		var table [3][3]float64
		for day := lag; day < n; day++ {
			table[count(day)][count(day-lag)]++
		}
		for cell := range 9 {
			expected := float64(n-lag) * shares[cell/3] * shares[cell%3]
			want += square(table[cell/3][cell%3]-expected) / expected
		}
	}
	got, err := Multilevel([]Sample{high, low}, 5, quick)
	if err != nil {
		t.Fatal(err)
	}
	within(t, "multilevel", got.Statistic, want, 1e-8)
	if got, _ := Multilevel([]Sample{low}, 5, quick); got.Reason != "it needs two or more levels" {
		t.Errorf("one level gives %+v", got)
	}
}

func TestShortfallAndExpectileStatisticsByHand(t *testing.T) {
	s := Sample{
		Level: 0.75, Loss: []float64{0, 2, 3, 1.5, 5, -4, 0, 1},
		VaR: []float64{1, 1, 1, 1, 2, 2, 2, 2}, ES: []float64{2, 2, 2, 2, 4, 4, 4, 4}, Expectile: []float64{1, 1, 1, 1, 1, 1, 1, 1},
	}
	// The violations' L/ES are 1, 1.5, 0.75 and 1.25, and their excesses 1, 2, 0.5 and 1.5 times the mean one.
	sum := 0.0
	for _, multiple := range []float64{1, 2, 0.5, 1.5} {
		sum += 1 - math.Pow(1+multiple/3, -4)
	}
	got := mustRun(t, s, quick)
	for name, want := range map[string]float64{
		"z1": 1 - 4.5/4, "z2": 1 - 4.5/2, "righi_ceretta": -0.25 / math.Sqrt2, "mcneil_frey": (0 + 1 - 0.5 + 0.5) / 4,
		"du_escanciano": (sum - 1) / math.Sqrt(2*(1.0/3-1.0/16)), "gain_loss": 7 / 7.5,
	} {
		within(t, name, got[name].Statistic, want, 1e-12)
	}
	loss, _, _ := Score(s, "expectile")
	within(t, "the expectile loss", &loss, (0.25*(1+25+1)+0.75*(1+4+0.25+16))/8, 1e-12)
}

func TestDieboldMarianoAgreesWithStatsmodels(t *testing.T) {
	first, second := make([]float64, 300), make([]float64, 300)
	for i := range first {
		day := float64(i)
		first[i], second[i] = math.Sin(day*day)+math.Sin(day/3)+0.1, math.Cos(day*day*1.7)
	}
	got := DieboldMariano(first, second) // OLS on a constant, with HAC errors of 5 lags
	within(t, "the statistic", got.Statistic, 1.08898292, 1e-7)
	within(t, "the p-value", got.PValue, 0.27616142, 1e-7)
	if got := DieboldMariano(first, first); got.Statistic != nil || got.Reason == "" {
		t.Errorf("a forecast against itself gives %+v", got)
	}
}

// A null draw's search ends early, and must still fall on the right side.
func TestImpatientSearchesDecideAsFullOnesDo(t *testing.T) {
	s := clustered(5, 250, 0.95)
	regression := &logistic{p: 0.025, valueAtRisk: standardised(s.VaR[1:]), marks: make([]mark, 250)}
	searches := map[*ratioSearch]func([]int) float64{&regression.ratioSearch: regression.statistic}
	for _, link := range []link{logLink{}, logitLink{}, probitLink{}} {
		h := newHazard(link, s.VaR, 0.025)
		searches[&h.ratioSearch] = h.statistic
	}
	for search, statistic := range searches {
		null, wrong := newNullHits(250, 0.025, 0, seeded(1, "")), 0
		for range 500 {
			hits := null.next()
			search.rival = math.NaN()
			full := statistic(hits)
			for _, search.rival = range []float64{2, 5, 9} {
				if statistic(hits) > search.rival != (full > search.rival) {
					wrong++
				}
			}
		}
		if wrong > 0 {
			t.Errorf("%d of 1,500 decisions differ", wrong)
		}
	}
}
