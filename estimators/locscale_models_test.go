package estimators

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"
)

// truth is a part of a model's name, with values for its parameters.
type truth struct {
	name, options string
	values        map[string]float64
}

var (
	trueMeans = []truth{
		{"zero-", "", nil},
		{"", "", map[string]float64{"mu": 0.05}},
		{"ar1-", "", map[string]float64{"mu": 0.05, "phi": -0.2}},
		{"arma-", ":ar=0:ma=2", map[string]float64{"mu": 0.05, "theta": 0.3, "theta2": -0.2}},
		{"arma-", ":ar=2:ma=1", map[string]float64{"mu": 0.05, "phi": 0.5, "phi2": -0.3, "theta": 0.4}},
	}
	trueVolatilities = []truth{
		{"garch", "", map[string]float64{"omega": 0.05, "alpha": 0.1, "beta": 0.85}},
		{"garch", ":arch=2", map[string]float64{"omega": 0.1, "alpha": 0.08, "alpha2": 0.15, "beta": 0.67}},
		{"garch", ":arch=2:garch=2", map[string]float64{"omega": 0.08, "alpha": 0.05, "alpha2": 0.25, "beta": 0.25, "beta2": 0.35}},
		{"garch", ":garch=2", map[string]float64{"omega": 0.08, "alpha": 0.22, "beta": 0.25, "beta2": 0.45}},
		{"gjr", "", map[string]float64{"omega": 0.05, "alpha": 0.05, "gamma": 0.12, "beta": 0.84}},
		{"aparch", "", map[string]float64{"omega": 0.05, "alpha": 0.13, "gamma": 0.4, "beta": 0.84, "delta": 1.4}},
		{"egarch", "", map[string]float64{"omega": 0.02, "alpha": 0.2, "gamma": -0.1, "beta": 0.95}},
	}
	trueTails = []truth{
		{"-normal", "", nil},
		{"-t", "", map[string]float64{"nu": 6}},
		{"-skewt", "", map[string]float64{"nu": 7, "skew": -0.25}},
		{"-ged", "", map[string]float64{"nu": 1.25}},
	}
)

// eachProcess visits every volatility with every mean and with every tail.
func eachProcess(t *testing.T, test func(t *testing.T, name string, w *twin)) {
	t.Helper()
	for i, m := range trueMeans {
		for j, v := range trueVolatilities {
			z := trueTails[(i+j)%len(trueTails)]
			values := maps.Clone(v.values)
			maps.Copy(values, m.values)
			maps.Copy(values, z.values)
			name := m.name + v.name + z.name + m.options + v.options
			if !testing.Short() || i == j%len(trueMeans) {
				t.Run(name, func(t *testing.T) { test(t, name, newTwin(name, values)) })
			}
		}
	}
}

func TestLocationScaleModelsRecoverTheirParameters(t *testing.T) {
	eachProcess(t, func(t *testing.T, name string, w *twin) {
		fit := fitOne(t, name, w.simulate(60, 6000))
		if len(fit.Parameters) != len(w.p) {
			t.Fatalf("parameters are %v, want %v", fit.Parameters, w.p)
		}
		for i, got := range fit.Parameters {
			want, known := w.p[got.Name]
			if spread := fit.StdErrors[i]; !known || !(math.Abs(got.Value-want) < 4*spread && spread < 0.1+0.15*math.Abs(want)) {
				t.Errorf("%s is %g with an error of %g, want %g", got.Name, got.Value, spread, want)
			}
		}
	})
}

// agreesWithTwin checks a fit's figures, and the forecasts of the days after it.
func agreesWithTwin(t *testing.T, name string, returns []float64) {
	t.Helper()
	const later = 5
	window := returns[:len(returns)-later]
	fit := fitOne(t, name, window)
	w := newTwin(name, byName(fit.Parameters))
	near(t, "log-likelihood", fit.LogLikelihood, w.logLikelihood(window), 1e-7)
	near(t, "persistence", fit.Persistence, w.persistence(), 1e-6)
	panel, _ := fittedOn(t, name, window)
	standard := (panel.Forecasts()[0].VaR + w.mean()) / math.Sqrt(w.variance())
	for _, r := range returns[len(window):] {
		panel.Update(r)
		w.take(r)
		near(t, "VaR", panel.Forecasts()[0].VaR, -w.mean()+standard*math.Sqrt(w.variance()), 1e-6)
	}
	near(t, "share beyond VaR", w.expect(func(z float64) float64 { return (1 - math.Copysign(1, z+standard)) / 2 }), 0.01, 0.01)
}

func TestLocationScaleModelsAgreeWithTheirDefinitions(t *testing.T) {
	eachProcess(t, func(t *testing.T, name string, w *twin) {
		agreesWithTwin(t, name, times(0.01, w.simulate(61, 400)))
	})
	for _, name := range []string{"ewma-t", "ar1-ewma-skewt", "arma-ewma-ged", "arma-gjr-normal:ma=2"} {
		t.Run(name, func(t *testing.T) { agreesWithTwin(t, name, equity.simulate(62, 400)) })
	}
}

func TestPersistenceStopsAtItsLimit(t *testing.T) {
	returns := process{omega: 1e-5, alpha: 0.45, gamma: 0.2, beta: 0.6, nu: 6}.simulate(63, 1500) // persistence 1.15
	for _, name := range []string{"aparch-normal", "aparch-t", "ar1-aparch-skewt", "aparch-ged", "garch-t:arch=2:garch=2"} {
		fit := fitOne(t, name, returns)
		near(t, name, fit.Persistence, 1-1e-6, 1e-12)
		near(t, name+" by definition", newTwin(name, byName(fit.Parameters)).persistence(), 1-1e-6, 1e-6)
		// It is the best on the limit: move each parameter, and let beta make up for it.
		for _, moved := range fit.Parameters {
			for _, factor := range []float64{0.99, 1.01} {
				p := byName(fit.Parameters)
				p[moved.Name] *= factor
				w := newTwin(name, p)
				p["beta"] += fit.Persistence - w.persistence()
				if gain := w.logLikelihood(returns) - fit.LogLikelihood; p["beta"] >= 0 && !(gain < 1e-4) {
					t.Errorf("%s gains %g with %s times %g", name, gain, moved.Name, factor)
				}
			}
		}
	}
}

func TestARMAChoosesTheLeastAIC(t *testing.T) {
	values := maps.Clone(trueVolatilities[0].values)
	values["theta"] = 0.5
	returns := newTwin("garch-normal", values).simulate(64, 1500)
	for name, allows := range map[string]func(ar, ma int) bool{
		"arma-garch-normal":      func(int, int) bool { return true },
		"arma-garch-normal:ar=1": func(ar, _ int) bool { return ar == 1 },
		"arma-garch-normal:ma=0": func(_, ma int) bool { return ma == 0 },
	} {
		best := Fitted{AIC: math.Inf(1)}
		for orders := range 9 {
			if ar, ma := orders/3, orders%3; allows(ar, ma) {
				if fit := fitOne(t, "arma-garch-normal:ar="+strconv.Itoa(ar)+":ma="+strconv.Itoa(ma), returns); fit.AIC < best.AIC {
					best = fit
				}
			}
		}
		chosen, want := fitOne(t, name, returns), byName(best.Parameters)
		near(t, name, chosen.AIC, best.AIC, 1e-9)
		for i, got := range chosen.Parameters {
			near(t, name+" "+got.Name, got.Value, want[got.Name], 1e-5)
			if _, estimated := want[got.Name]; estimated == math.IsNaN(chosen.StdErrors[i]) {
				t.Errorf("%s: the error of %s is %g", name, got.Name, chosen.StdErrors[i])
			}
		}
	}
}

func TestARMAStaysStationaryAndInvertible(t *testing.T) {
	noise := equity.simulate(65, 500)
	growing, differenced := slices.Clone(noise), slices.Clone(noise)
	for day := 1; day < len(noise); day++ {
		growing[day] += 1.005 * growing[day-1]
		differenced[day] -= noise[day-1]
	}
	for _, c := range []struct {
		name, first string
		sign        float64
		returns     []float64
	}{
		{"ar1-garch-normal", "phi", 1, growing},
		{"arma-garch-normal:ar=2:ma=0", "phi", 1, growing},
		{"arma-garch-normal:ar=0:ma=1", "theta", -1, differenced},
		{"arma-garch-normal:ar=0:ma=2", "theta", -1, differenced},
	} {
		p := byName(fitOne(t, c.name, c.returns).Parameters)
		first, second := c.sign*p[c.first], c.sign*p[c.first+"2"]
		if root := (first + math.Sqrt(first*first+4*second)) / 2; !(root > 0.97 && root < 1) {
			t.Errorf("%s: the larger root is %g, from %v", c.name, root, p)
		}
	}
}

// The h-day sum of an ARMA has variance sum over j of (psi_0 + ... + psi_(h-j))² E v_j.
func TestHorizonOfARMAMeansInClosedForm(t *testing.T) {
	const days = 10
	values := maps.Clone(trueVolatilities[2].values)
	maps.Copy(values, trueMeans[4].values)
	returns := newTwin("garch-normal", values).simulate(66, 1000)
	for _, name := range []string{"ar1-garch-normal", "arma-garch-normal", "arma-garch-normal:ar=2:ma=2:arch=2:garch=2"} {
		panel, p := fittedOn(t, name, returns)
		w := newTwin(name, p)
		w.logLikelihood(returns)
		// Each starts with the day before tomorrow.
		psi, means := []float64{0, 1}, []float64{w.r[0], w.mean()}
		squares, variances := []float64{w.e[0] * w.e[0], w.variance()}, []float64{w.v[0], w.variance()}
		for j := 2; j <= days; j++ {
			psi = append(psi, p["phi"]*psi[j-1]+p["phi2"]*psi[j-2]+map[int]float64{2: p["theta"], 3: p["theta2"]}[j])
			means = append(means, p["mu"]+p["phi"]*means[j-1]+p["phi2"]*means[j-2]+map[int]float64{2: p["theta2"] * w.e[0]}[j])
			v := p["omega"] + p["alpha"]*squares[j-1] + p["alpha2"]*squares[j-2] + p["beta"]*variances[j-1] + p["beta2"]*variances[j-2]
			squares, variances = append(squares, v), append(variances, v)
		}
		var drift, cumulative, variance float64
		for j := 1; j <= days; j++ {
			drift, cumulative = drift+means[j], cumulative+psi[j]
			variance += cumulative * cumulative * variances[days+1-j]
		}
		got := panel.Project(0, days, 1)
		near(t, name+" long", got[0].VaR, -drift+z99*math.Sqrt(variance), 1e-9)
		near(t, name+" short", got[1].VaR, drift+z99*math.Sqrt(variance), 1e-9)
	}
}

func TestHorizonOfAPARCHAndEGARCHOverTwoDays(t *testing.T) {
	returns := equity.simulate(67, 1000)
	for _, name := range []string{"zero-aparch-normal", "zero-egarch-normal"} {
		panel, p := fittedOn(t, name, returns)
		w := newTwin(name, p)
		w.logLikelihood(returns)
		second := w.expect(func(z float64) float64 {
			path := *w
			path.take(min(max(z, -10), 10) * math.Sqrt(w.variance()))
			return path.variance()
		})
		near(t, name, panel.Project(0, 2, 1)[0].VaR, z99*math.Sqrt(w.variance()+second), 0.002) // it is simulated
	}
}

func TestEGARCHFallsBackWhenAWildDayWouldCalmIt(t *testing.T) {
	values := map[string]float64{"alpha": 0.05, "gamma": -0.2, "beta": 0.95}
	panel, _ := fittedOn(t, "egarch-normal", newTwin("egarch-normal", values).simulate(68, 2000))
	if panel.Update(3); panel.Forecasts()[0].Fallback {
		t.Error("an ordinary rise broke the model")
	}
	for _, r := range []float64{100, 1} {
		if panel.Update(r); !panel.Forecasts()[0].Fallback {
			t.Errorf("after a return of %g: %+v", r, panel.Forecasts()[0])
		}
	}
}
