package optimize

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// creased is 50 |x - centre|² + weight |x[0] + 2 x[1]|.
type creased struct {
	centre, at [2]float64
	weight     float64
}

func (c *creased) Value(x []float64) float64 {
	c.at = [2]float64(x)
	return 50*(square(x[0]-c.centre[0])+square(x[1]-c.centre[1])) + c.weight*math.Abs(x[0]+2*x[1])
}

func (c *creased) Derivatives(gradient, hessian []float64) {
	pull := math.Copysign(c.weight, c.at[0]+2*c.at[1])
	gradient[0], gradient[1] = 100*(c.at[0]-c.centre[0])+pull, 100*(c.at[1]-c.centre[1])+2*pull
	copy(hessian, []float64{100, 0, 0, 100})
}

// The minimum is the centre moved towards the crease, by soft thresholding.
func TestMinimaOnAndBesideAKink(t *testing.T) {
	inf := math.Inf(1)
	plane := Region{Lower: []float64{-inf, -inf}, Upper: []float64{inf, inf}}
	for _, offset := range []float64{-0.3, -0.04, 0, 0.01, 0.049, 0.051} {
		f, x := &creased{centre: [2]float64{2 + offset, -1}, weight: 1}, []float64{-3, 5}
		move := math.Copysign(min(math.Abs(offset)/5, f.weight/100), offset)
		want := []float64{f.centre[0] - move, f.centre[1] - 2*move}
		if result, err := NewtonWithKinks(f, plane, x); err != nil || result.Steps > 8 || !floats.EqualApprox(x, want, 1e-6) {
			t.Errorf("offset %g: got %v after %d steps, %v; want %v", offset, x, result.Steps, err, want)
		}
	}
}
