package standard

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

func laws() map[string]Law {
	return map[string]Law{
		"normal": Normal(), "t": Student(7), "skewt": SkewedStudent(8, 0.4), "skewt to the left": SkewedStudent(9, -0.6),
		"laplace": GeneralisedError(1), "ged": GeneralisedError(1.4), "thin ged": GeneralisedError(5),
	}
}

func TestPublishedTails(t *testing.T) {
	for _, row := range reference.Rows(t, "tails.csv") {
		number := func(column string) float64 { return reference.Number(t, row[column]) }
		law := Normal()
		switch row["distribution"] {
		case "t":
			law = Student(number("nu"))
		case "skewt":
			law = SkewedStudent(number("nu"), -number("skew")) // the table's skew is that of returns
		case "ged":
			law = GeneralisedError(number("nu"))
		}
		got := law.Forecast(number("level"))
		for column, figure := range map[string]float64{"var": got.VaR, "es": got.ES, "expectile": got.Expectile} {
			if !scalar.EqualWithinAbs(figure, number(column), 1e-6) {
				t.Errorf("%v: %s is %.7f", row, column, figure)
			}
		}
	}
}

func TestMomentsAgreeWithIntegratedQuantiles(t *testing.T) {
	for name, law := range laws() {
		if all := law.above(-1e6); !scalar.EqualWithinAbs(all[0], 1, 1e-12) || math.Abs(all[1]) > 1e-12 || !scalar.EqualWithinAbs(all[2], 1, 1e-12) {
			t.Errorf("%s: mass, mean and variance are %v", name, all)
		}
		for _, p := range []float64{0.01, 0.2, 0.9} {
			var want moments
			for k := range want {
				// p s^8 takes the singularity out of the integrand.
				want[k] = quad.Fixed(func(s float64) float64 {
					return math.Pow(law.Exceeded(p*math.Pow(s, 8)), float64(k)) * 8 * p * math.Pow(s, 7)
				}, 0, 1, 400, nil, 0)
				if got := law.above(law.Exceeded(p))[k]; !scalar.EqualWithinRel(got, want[k], 1e-5) {
					t.Errorf("%s: moment %d of the last %g is %g, want %g", name, k, p, got, want[k])
				}
			}
			if got, want := law.TailDeviation(1-p), math.Sqrt(want[2]/p-want[1]*want[1]/(p*p)); !scalar.EqualWithinRel(got, want, 1e-4) {
				t.Errorf("%s: the deviation in the last %g is %g, want %g", name, p, got, want)
			}
		}
	}
}

func TestDrawsFollowTheQuantiles(t *testing.T) {
	const n = 100_000
	for name, law := range laws() {
		random := rand.New(rand.NewPCG(1, 2))
		for _, p := range []float64{0.01, 0.3, 0.6, 0.99} {
			count, quantile := 0.0, law.Exceeded(p)
			for range n {
				if law.Draw(random) > quantile {
					count++
				}
			}
			if math.Abs(count-n*p) > 4*math.Sqrt(n*p*(1-p)) {
				t.Errorf("%s: %g of %d draws are in the last %g", name, count, n, p)
			}
		}
	}
}
