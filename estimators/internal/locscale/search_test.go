package locscale

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/testkit/reference"
)

func TestRestrainedDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	for d, shape := range map[density][]float64{normal{}: nil, student{}: {0.2}, skewed{}: {0.2, -0.3}, ged{}: {1.4}} {
		s := newSpec(arma{ar: 1}, aparch{}, d)
		r := &restrained{&likelihood{spec: &s, pass: newPass(&s, clustered(41), 1)}}
		checkDerivatives(t, r, append([]float64{0.1, 0.1, 0.05, 0.03, 0.1, 0.85, 1.3}, shape...), 1e-4)
	}
}

// With no skew the integrals have a formula; with any, z has mean 0 and variance 1.
func TestHalfMomentsOfTheSkewedT(t *testing.T) {
	for _, nu := range []float64{2.3, 5, 30, 500} {
		for _, order := range []float64{0.05, 1, 1.6, 4} {
			got, want := skewed{}.halfMoments([]float64{1 / nu, 0}, order), student{}.halfMoments([]float64{1 / nu}, order)
			if !floats.EqualApprox(got[:], want[:], 1e-7) {
				t.Errorf("nu %g, order %g: got %v, want %v", nu, order, got, want)
			}
		}
		for _, skew := range []float64{-0.7, 0.2} {
			first, second := skewed{}.halfMoments([]float64{1 / nu, skew}, 1), skewed{}.halfMoments([]float64{1 / nu, skew}, 2)
			if !scalar.EqualWithinAbs(first[0], first[1], 1e-7) || !scalar.EqualWithinAbs(second[0]+second[1], 1, 1e-7) {
				t.Errorf("nu %g, skew %g: halves of the mean are %v, and of the variance %v", nu, skew, first, second)
			}
		}
	}
}

// checkMaximum fits a window, and then looks for a higher point at random nearby.
func checkMaximum(t *testing.T, s spec, returns []float64) maximum {
	t.Helper()
	p := newPass(&s, returns, model.Scale(returns))
	defer p.release()
	found := s.maximise(p, nil)
	if found.err != nil {
		t.Fatalf("%+v: %v", s, found.err)
	}
	l, region, random := &likelihood{spec: &s, pass: p}, s.region(), rand.New(rand.NewPCG(7, 8))
	for trial := range 60 {
		theta := slices.Clone(found.theta)
		for range 1 + trial%2 {
			i := random.IntN(s.size)
			theta[i] = min(max(theta[i]+math.Pow(10, -2.5-2*random.Float64())*random.NormFloat64(), region.Lower[i]), region.Upper[i])
		}
		if gain := found.Value - l.Value(theta); gain > 1e-5 && s.persistence(theta) <= maxPersistence {
			t.Fatalf("%+v: %v is %g above the fit, %v", s, theta, gain, found.theta)
		}
	}
	return found
}

func TestGEDConvergesWhereItsDensityHasAKink(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for trial := range 10 {
		returns := clustered(500)
		for day := range returns {
			returns[day] *= random.ExpFloat64()
			if trial%2 == 1 && day%10 == 0 {
				returns[day] = 0 // as on holidays
			}
		}
		for _, m := range []mean{constantMean{}, arma{ar: 1}, arma{ar: 2}} {
			s := newSpec(m, garch{}, ged{})
			if nu := checkMaximum(t, s, returns).theta[s.densityAt]; nu > 1.02 {
				t.Errorf("nu is %g, too far from 1 to test anything", nu)
			}
		}
	}
}

func TestSkewedTAndGEDConvergeOnRealData(t *testing.T) {
	for _, returns := range [][]float64{
		reference.Column(t, "data/dem-gbp.csv", "rate"), reference.Column(t, "data/nikkei-laurent.csv", "value"),
		reference.Returns(t, "data/ftse100.csv"), reference.Returns(t, "data/ipsa.csv"),
	} {
		for start := 0; start+500 <= len(returns); start += 400 {
			for _, d := range []density{skewed{}, ged{}} {
				checkMaximum(t, newSpec(constantMean{}, garch{}, d), returns[start:start+500])
				checkMaximum(t, newSpec(arma{ar: 1}, garch{asymmetric: true}, d), returns[start:start+500])
			}
		}
	}
}

// Below a delta of 1 the likelihood has a cusp at every return.
func TestAPARCHFitsAmongCusps(t *testing.T) {
	for seed := range uint64(8) {
		random, returns, level := rand.New(rand.NewPCG(seed, 11)), make([]float64, 600), 1.0
		for day := range returns {
			returns[day] = level * level * random.NormFloat64()
			level = 0.04 + 0.2*math.Sqrt(math.Abs(returns[day])) + 0.8*level
		}
		s := newSpec(arma{ar: 1}, aparch{}, normal{})
		p := newPass(&s, returns, 1)
		truth := (&likelihood{spec: &s, pass: p}).Value([]float64{0, 0, 0.04, 0.2, 0.2, 0.8, 0.5})
		if found := s.maximise(p, nil); found.err != nil || found.Value > truth {
			t.Errorf("seed %d: got %+v, and the true parameters give %g", seed, found, truth)
		}
	}
}
