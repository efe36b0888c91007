package pareto

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

// quantiles returns n evenly spaced quantiles of a generalised Pareto with beta 1.
func quantiles(xi float64, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = (math.Pow((float64(i)+0.5)/float64(n), -xi) - 1) / xi
	}
	return x
}

func fit(t *testing.T, losses []float64) *Tail {
	t.Helper()
	tail, err := Fit(losses, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	return tail
}

// The figures are from R's evd, for the 109 losses above 10.
func TestDanishFireLosses(t *testing.T) {
	losses := reference.Column(t, "data/danish-fire.csv", "loss_mdkk")
	slices.Sort(losses)
	tail := &Tail{Threshold: 10, losses: losses, peaks: 109}
	var err error
	if tail.Xi, tail.Beta, err = tail.likelihood().maximise(); err != nil {
		t.Fatal(err)
	}
	forecast := tail.Forecast(0.99)
	got, want := []float64{tail.Xi, tail.Beta, forecast.VaR, forecast.ES}, []float64{0.49699, 6.97545, 27.290, 58.240}
	if !floats.EqualApprox(got, want, 1e-4) {
		t.Errorf("xi, beta, VaR and ES are %v, want %v", got, want)
	}
}

// Beyond any threshold u, a generalised Pareto keeps its xi and has beta 1 + xi u.
func TestRecoversTheDistribution(t *testing.T) {
	const n, k = 50_000, 5000
	for _, xi := range []float64{-0.2, 1e-7, 0.3} { // below -0.25 the Hessian has infinite variance
		tail := fit(t, quantiles(xi, n))
		forecast := tail.Forecast(0.99)
		valueAtRisk := (math.Pow(0.01, -xi) - 1) / xi
		got := []float64{tail.Xi, tail.Beta, forecast.VaR, forecast.ES}
		want := []float64{xi, 1 + xi*tail.Threshold, valueAtRisk, (valueAtRisk + 1) / (1 - xi)}
		if !floats.EqualApprox(got, want, 3e-3) {
			t.Errorf("xi, beta, VaR and ES are %v, want %v", got, want)
		}
		// Smith's asymptotic errors.
		ofXi, ofBeta := tail.StdErrors()
		if !scalar.EqualWithinRel(ofXi, (1+xi)/math.Sqrt(k), 0.05) || !scalar.EqualWithinRel(ofBeta, want[1]*math.Sqrt(2*(1+xi)/k), 0.05) {
			t.Errorf("xi %g: errors are %g and %g", xi, ofXi, ofBeta)
		}
	}
}

func TestDerivatives(t *testing.T) {
	l := fit(t, quantiles(0.1, 500)).likelihood()
	for _, xi := range []float64{-0.1, -5e-4, 0, 1e-5, 0.4} {
		at, gradient, hessian := []float64{xi, 0.2}, make([]float64, 2), make([]float64, 4)
		l.Value(at)
		l.Derivatives(gradient, hessian)
		var want mat.SymDense
		fd.Hessian(&want, l.Value, at, &fd.Settings{Formula: fd.Central, Step: 1e-4})
		if !floats.EqualApprox(gradient, fd.Gradient(nil, l.Value, at, &fd.Settings{Formula: fd.Central}), 1e-7) ||
			!mat.EqualApprox(mat.NewDense(2, 2, hessian), &want, 1e-5) {
			t.Errorf("xi %g: gradient %v and Hessian %v differ from finite differences", xi, gradient, hessian)
		}
	}
}

// The expectile must balance the body and a fine grid over the fitted tail.
func TestExpectileBalancesTheLaw(t *testing.T) {
	tail := fit(t, quantiles(0.1, 1000))
	grid := quantiles(tail.Xi, 200_000)
	for _, level := range []float64{0.7, 0.9, 0.99} { // below the threshold and above
		e := tail.Forecast(level).Expectile
		var above, below float64
		for _, loss := range tail.body() {
			above, below = above+max(loss-e, 0), below+max(e-loss, 0)
		}
		for _, x := range grid {
			loss, weight := tail.Threshold+tail.Beta*x, float64(tail.peaks)/float64(len(grid))
			above, below = above+weight*max(loss-e, 0), below+weight*max(e-loss, 0)
		}
		if !scalar.EqualWithinRel(level*above, (1-level)*below, 1e-3) {
			t.Errorf("level %g: %g leaves %g against %g", level, e, level*above, (1-level)*below)
		}
	}
}

func TestEmpiricalShortOfTheThreshold(t *testing.T) {
	losses := quantiles(0.2, 100) // largest first
	valueAtRisk, shortfall := losses[19], floats.Sum(losses[:20])/20
	if got := fit(t, losses).Forecast(0.8); got.VaR != valueAtRisk || !scalar.EqualWithinRel(got.ES, shortfall, 1e-12) {
		t.Errorf("got %+v, want VaR %g and ES %g", got, valueAtRisk, shortfall)
	}
}

func TestRefusesWhatHasNoTail(t *testing.T) {
	for name, losses := range map[string][]float64{
		"too few":      quantiles(0.2, 49),
		"equal":        make([]float64, 500),
		"mostly equal": append(make([]float64, 495), 1, 2, 3, 4, 5),
	} {
		if _, err := Fit(losses, 0.1); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestPartitionAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		x := make([]float64, 1+random.IntN(40))
		for i := range x {
			x[i] = float64(random.IntN(15))
		}
		want, k := slices.Sorted(slices.Values(x)), random.IntN(len(x))
		partition(x, k)
		slices.Sort(x[:k])
		slices.Sort(x[k+1:])
		if !slices.Equal(x, want) {
			t.Fatalf("at %d got %v, want %v", k, x, want)
		}
	}
}
