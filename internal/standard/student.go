package standard

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Student returns Student's t with nu above 2, scaled to unit variance.
func Student(nu float64) Law { return Law{newStudent(nu)} }

type student struct{ t distuv.StudentsT }

func newStudent(nu float64) student {
	return student{distuv.StudentsT{Sigma: math.Sqrt((nu - 2) / nu), Nu: nu}}
}

func (s student) above(x float64) moments {
	nu, survival := s.t.Nu, s.t.CDF(-x)
	edge := s.t.Prob(x) * (nu - 2 + x*x)
	return moments{survival, edge / (nu - 1), survival + x*edge/(nu-2)}
}

func (s student) Exceeded(p float64) float64 { return -s.t.Quantile(p) }

// Draw is Bailey's polar method.
func (s student) Draw(random *rand.Rand) float64 {
	for {
		u, v := 2*random.Float64()-1, 2*random.Float64()-1
		if w := u*u + v*v; w < 1 && w > 0 {
			return u * math.Sqrt((s.t.Nu-2)*(math.Exp(-2/s.t.Nu*math.Log(w))-1)/w)
		}
	}
}

// SkewedStudent returns Hansen's skewed t, with skew in (-1, 1). A positive skew
// lengthens the tail of losses.
func SkewedStudent(nu, skew float64) Law {
	s := skewed{half: newStudent(nu), skew: skew}
	s.atZero = s.half.above(0)
	s.a = 4 * skew * s.atZero[1]
	s.b = math.Sqrt(1 + 3*skew*skew - s.a*s.a)
	return Law{s}
}

// skewed is (Y-a)/b, where Y is a unit-variance t stretched by 1+skew above zero
// and by 1-skew below.
type skewed struct {
	half       student
	atZero     moments
	skew, a, b float64
}

func (s skewed) above(x float64) moments {
	y, up, down := s.b*x+s.a, 1+s.skew, 1-s.skew
	var m moments // of Y
	if y >= 0 {
		m = stretched(s.half.above(y/up), up)
	} else {
		positive, from, to := stretched(s.atZero, up), stretched(s.half.above(y/down), down), stretched(s.atZero, down)
		for k := range m {
			m[k] = positive[k] + from[k] - to[k]
		}
	}
	return moments{m[0], (m[1] - s.a*m[0]) / s.b, (m[2] - 2*s.a*m[1] + s.a*s.a*m[0]) / (s.b * s.b)}
}

func stretched(m moments, w float64) moments {
	return moments{w * m[0], w * w * m[1], w * w * w * m[2]}
}

func (s skewed) Exceeded(p float64) float64 {
	up, down := 1+s.skew, 1-s.skew
	if p < up/2 {
		return (up*s.half.Exceeded(p/up) - s.a) / s.b
	}
	return (-down*s.half.Exceeded((1-p)/down) - s.a) / s.b
}

func (s skewed) Draw(random *rand.Rand) float64 {
	stretch := s.skew - 1
	if 2*random.Float64() < 1+s.skew {
		stretch = 1 + s.skew
	}
	return (stretch*math.Abs(s.half.Draw(random)) - s.a) / s.b
}
