package optimize

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// differenced is an objective whose derivatives are finite differences.
type differenced struct {
	f  func([]float64) float64
	at []float64
}

func (d *differenced) Value(x []float64) float64 {
	d.at = append(d.at[:0], x...)
	return d.f(x)
}

func (d *differenced) Derivatives(gradient, hessian []float64) {
	fd.Gradient(gradient, d.f, d.at, &fd.Settings{Formula: fd.Central})
	var h mat.SymDense
	fd.Hessian(&h, d.f, d.at, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	copy(hessian, mat.DenseCopyOf(&h).RawMatrix().Data)
}

func square(x float64) float64 { return x * x }

func TestKnownMinima(t *testing.T) {
	inf := math.Inf(1)
	plane := Region{Lower: []float64{-inf, -inf}, Upper: []float64{inf, inf}}
	rosenbrock := func(x []float64) float64 { return 100*square(x[1]-x[0]*x[0]) + square(1-x[0]) }
	for name, c := range map[string]struct {
		f           func([]float64) float64
		region      Region
		start, want []float64
	}{
		"Rosenbrock":             {rosenbrock, plane, []float64{-1.2, 1}, []float64{1, 1}},
		"Rosenbrock, not convex": {rosenbrock, plane, []float64{0, 2}, []float64{1, 1}},
		"Rosenbrock, bounded":    {rosenbrock, Region{Lower: plane.Lower, Upper: []float64{0.5, inf}}, []float64{-1.2, 1}, []float64{0.5, 0.25}},
		"Nocedal and Wright, example 16.4": {
			func(x []float64) float64 { return square(x[0]-1) + square(x[1]-2.5) },
			Region{[]float64{0, 0}, plane.Upper, []Constraint{{[]float64{1, -2}, -2}, {[]float64{-1, -2}, -6}, {[]float64{-1, 2}, -2}}},
			[]float64{2, 0},
			[]float64{1.4, 1.7},
		},
		"a saddle, convex only along the constraint": {
			func(x []float64) float64 { return -x[0] * x[1] },
			Region{[]float64{0, 0}, plane.Upper, []Constraint{{[]float64{-1, -2}, -4}}},
			[]float64{0.1, 0.5},
			[]float64{2, 1},
		},
		"undefined where the full step lands": {
			func(x []float64) float64 { return x[0] - math.Log(x[0]) + x[1]*x[1] },
			plane,
			[]float64{10, 1},
			[]float64{1, 0},
		},
	} {
		_, err := Newton(&differenced{f: c.f}, c.region, c.start)
		if err != nil || !floats.EqualApprox(c.start, c.want, 1e-5) {
			t.Errorf("%s: got %v, %v; want %v", name, c.start, err, c.want)
		}
	}
}

// negativeLog is -ln x, which falls for ever.
type negativeLog struct{ x float64 }

func (l *negativeLog) Value(x []float64) float64 {
	l.x = x[0]
	return -math.Log(l.x)
}

func (l *negativeLog) Derivatives(gradient, hessian []float64) {
	gradient[0], hessian[0] = -1/l.x, 1/(l.x*l.x)
}

func TestFailuresAreReported(t *testing.T) {
	line := Region{Lower: []float64{math.Inf(-1)}, Upper: []float64{math.Inf(1)}}
	for start, want := range map[float64]error{-1: errUndefined, 1: errStuck} {
		if _, err := Newton(&negativeLog{}, line, []float64{start}); !errors.Is(err, want) {
			t.Errorf("from %g: got %v, want %v", start, err, want)
		}
	}
}

// In a box, coordinate descent is a slow but sure way to the same minimum.
func TestQuadraticsAgreeWithCoordinateDescent(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	const n = 4
	box := Region{Lower: make([]float64, n), Upper: []float64{1, 1, 1, 1}}
	for range 200 {
		q := newQuadratic(box, n)
		root := mat.NewDense(2*n, n, nil)
		root.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, root)
		mat.NewDense(n, n, q.hessian).Mul(root.T(), root)
		for i := range q.gradient {
			q.gradient[i] = 8 * random.NormFloat64()
		}
		want := make([]float64, n)
		for sweep := range 2000 * n {
			i := sweep % n
			want[i] -= (q.gradient[i] + dot(want, q.hessian[i*n:])) / q.hessian[i*n+i]
			box.clamp(want)
		}
		if got, ok := q.minimise(make([]float64, n)); !ok || !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}
