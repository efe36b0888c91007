package locscale

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/optimize"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
	"github.com/tailwatch/tailwatch/market"
)

// clustered returns draws whose volatility wanders.
func clustered(n int) []float64 {
	random := rand.New(rand.NewPCG(5, 6))
	returns, logSigma := make([]float64, n), 0.0
	for t := range returns {
		logSigma = 0.97*logSigma + 0.15*random.NormFloat64()
		returns[t] = 0.1 + math.Exp(logSigma)*random.NormFloat64()
	}
	return returns
}

func defaults(family model.Family) model.Options {
	options := model.Options{}
	for _, option := range family.Options {
		options[option.Name] = option.Default
	}
	return options
}

// eachFamily fits every combination of parts, so that a new one is tested too.
// Those with orders are also fitted at the highest, and at unequal ones.
func eachFamily(t *testing.T, returns []float64, test func(*testing.T, *estimator)) {
	t.Helper()
	for i, family := range Families() {
		if testing.Short() && i%7 != 0 {
			continue
		}
		for _, orders := range []model.Options{nil, {"ar": "2", "ma": "2", "arch": "2", "garch": "2"}, {"ar": "0", "ma": "1", "garch": "2"}, {"arch": "2"}} {
			options, changed := defaults(family), orders == nil
			for name, order := range orders {
				if _, has := options[name]; has {
					options[name], changed = order, true
				}
			}
			if !changed || orders != nil && (strings.HasSuffix(family.Name, "fhs") || family.Scope == model.PerSide) {
				continue // a tail fitted afterwards has the normal likelihood
			}
			t.Run(fmt.Sprint(family.Name, options), func(t *testing.T) {
				e := family.New(options, []model.Target{{Side: market.Long, Level: 0.99}}).(*estimator)
				if err := e.Fit(&model.Sample{Returns: returns}); err != nil {
					t.Fatal(err)
				}
				test(t, e)
			})
		}
	}
}

// checkDerivatives returns the gradient.
func checkDerivatives(t *testing.T, f optimize.Objective, at []float64, tolerance float64) []float64 {
	t.Helper()
	n := len(at)
	derivatives := func(gradient, theta []float64) []float64 {
		hessian := make([]float64, n*n)
		f.Value(theta)
		f.Derivatives(gradient, hessian)
		return hessian
	}
	want, gradient := mat.NewDense(n, n, nil), make([]float64, n)
	wantGradient := fd.Gradient(nil, f.Value, at, &fd.Settings{Formula: fd.Central, Step: tolerance / 10})
	fd.Jacobian(want, func(y, x []float64) { derivatives(y, x) }, at, &fd.JacobianSettings{Formula: fd.Central, Step: tolerance / 10})
	hessian := mat.NewDense(n, n, derivatives(gradient, at))
	if !floats.EqualApprox(gradient, wantGradient, tolerance) {
		t.Errorf("gradient is %v, want %v", gradient, wantGradient)
	}
	if !mat.EqualApprox(hessian, want, tolerance) {
		t.Errorf("Hessian is\n%v\nwant\n%v", mat.Formatted(hessian), mat.Formatted(want))
	}
	return gradient
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	returns := clustered(300)
	eachFamily(t, returns, func(t *testing.T, e *estimator) {
		if e.size == 0 {
			return
		}
		// Away from the maximum and its zeros, and on few days so that the start-up counts.
		floats.Scale(0.9, e.theta)
		floats.AddConst(0.01, e.theta)
		l := &likelihood{spec: e.spec, pass: newPass(e.spec, returns[:41], e.scale)}
		for l.Value(e.theta); e.kinked() && slices.ContainsFunc(l.pass.residuals, nearKink); l.Value(e.theta) {
			e.theta[0] += 0.001
		}
		for i, got := range checkDerivatives(t, l, e.theta, 1e-6) {
			if sum := -mat.Sum(l.scores().ColView(i)); !scalar.EqualWithinAbsOrRel(got, sum, 1e-6, 1e-6) {
				t.Errorf("gradient %d is %g, but the scores give %g", i, got, sum)
			}
		}
	})
}

// nearKink says where a difference is no measure of a derivative.
func nearKink(residual float64) bool { return math.Abs(residual) < 0.002 }

func TestUpdatingEqualsFiltering(t *testing.T) {
	returns := clustered(1030) // long enough to forget the start-up, which depends on the window
	eachFamily(t, returns[:1000], func(t *testing.T, e *estimator) {
		for _, r := range returns[1000:] {
			e.Update(r)
		}
		updated := e.Forecast(0)
		e.Filter(returns)
		if filtered := e.Forecast(0); !scalar.EqualWithinRel(updated.VaR, filtered.VaR, 1e-12) {
			t.Errorf("day by day gives %v, the whole window %v", updated, filtered)
		}
	})
}

func TestLikelihoodAgreesWithTheDefinition(t *testing.T) {
	const mu, omega, alpha, gamma, beta, nu = 0.2, 0.05, 0.03, 0.1, 0.85, 6.0
	returns := clustered(100)
	v := 0.0
	for _, r := range returns {
		v += (r - mu) * (r - mu) / 100
	}
	squared, negative, want := v, v/2, 0.0
	for _, r := range returns {
		v = omega + alpha*squared + gamma*negative + beta*v
		want += distuv.StudentsT{Mu: mu, Sigma: math.Sqrt(v * (nu - 2) / nu), Nu: nu}.LogProb(r)
		squared, negative = (r-mu)*(r-mu), min(r-mu, 0)*(r-mu)
	}
	s := newSpec(constantMean{}, garch{asymmetric: true}, student{})
	l := &likelihood{spec: &s, pass: newPass(&s, returns, 1)}
	if got := -l.Value([]float64{mu, omega, alpha, gamma, beta, 1 / nu}); !scalar.EqualWithinRel(got, want, 1e-12) {
		t.Errorf("log-likelihood is %v, want %v", got, want)
	}
}

func TestSumLogsSurvivesExtremeProducts(t *testing.T) {
	for _, factor := range []float64{1e-300, 1e-20, 1, 1e20, 1e300} {
		x, want := clustered(53), 0.0
		for i := range x {
			x[i] = factor * math.Abs(x[i])
			want += math.Log(x[i])
		}
		if got := sumLogs(x); !scalar.EqualWithinRel(got, want, 1e-13) {
			t.Errorf("times %g: got %v, want %v", factor, got, want)
		}
	}
}

// BenchmarkFit fits 1,000 returns: cold, or warm from the window a day before.
func BenchmarkFit(b *testing.B) {
	returns := reference.Returns(b, "data/ibovespa.csv")
	targets := []model.Target{{Side: market.Long, Level: 0.99}, {Side: market.Long, Level: 0.975}}
	for _, family := range Families() {
		for _, start := range []string{"cold", "warm"} {
			b.Run(family.Name+"/"+start, func(b *testing.B) {
				options := defaults(family)
				e := family.New(options, targets)
				for day := 0; b.Loop(); day = (day + 1) % 1000 {
					if start == "cold" {
						e = family.New(options, targets)
					}
					if err := e.Fit(&model.Sample{Returns: returns[day : day+1000]}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
