package standard

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// GeneralisedError returns the distribution with density proportional to
// exp(-|x/s|^nu), for nu of 1 or more: Laplace's at 1, and the normal at 2.
func GeneralisedError(nu float64) Law {
	return Law{ged{nu, math.Sqrt(math.Gamma(1/nu) / math.Gamma(3/nu))}}
}

// ged rests on |x/s|^nu having the gamma distribution of shape 1/nu.
type ged struct{ nu, s float64 }

func (g ged) above(x float64) (m moments) {
	y := math.Pow(math.Abs(x)/g.s, g.nu)
	for k := range m {
		shape := float64(k+1) / g.nu
		m[k] = math.Pow(g.s, float64(k)) * math.Gamma(shape) / math.Gamma(1/g.nu) * mathext.GammaIncRegComp(shape, y) / 2
	}
	if x < 0 {
		return moments{1 - m[0], m[1], 1 - m[2]}
	}
	return m
}

func (g ged) Exceeded(p float64) float64 {
	if p > 0.5 {
		return -g.Exceeded(1 - p)
	}
	return g.s * math.Pow(mathext.GammaIncRegCompInv(1/g.nu, 2*p), 1/g.nu)
}

// Draw mixes uniform distributions, which spares a gamma of shape below 1.
func (g ged) Draw(random *rand.Rand) float64 {
	width := math.Pow(distuv.Gamma{Alpha: 1 + 1/g.nu, Beta: 1, Src: random}.Rand(), 1/g.nu)
	return g.s * width * (2*random.Float64() - 1)
}
