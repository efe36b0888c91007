package power

import (
	"math"
	"math/rand/v2"

	"github.com/tailwatch/tailwatch/internal/standard"
)

// Process generates returns whose true distribution is known each day.
type Process struct {
	Name, Summary string
	// loss is the law of minus the shock z.
	loss standard.Law
	// phi is the return's autoregression.
	phi float64
	// sigma is where the volatility starts, and next gives tomorrow's from today's.
	sigma float64
	next  func(sigma, z float64) float64
}

// Processes lists those that can be simulated. The second and third are Lincovil and Chiann's.
func Processes() []Process {
	// Fernandez and Steel's skew xi is Hansen's (xi²-1)/(xi²+1), here negated for a loss.
	const xi = 0.88
	return []Process{{
		Name: "ngarch", Summary: "NGARCH with t(8) shocks", loss: standard.Student(8), sigma: 0.0126,
		next: func(s, z float64) float64 { return math.Sqrt(3.9683e-6 + 0.1*s*s*(z-0.5)*(z-0.5) + 0.85*s*s) },
	}, {
		Name: "aparch", Summary: "APARCH with skewed t(10) shocks", loss: standard.SkewedStudent(10, (1-xi*xi)/(1+xi*xi)), sigma: 1.5,
		next: func(s, z float64) float64 {
			return math.Pow(0.03+0.086*math.Pow(s*(math.Abs(z)-0.64*z), 1.15)+0.91*math.Pow(s, 1.15), 1/1.15)
		},
	}, {
		Name: "ar-gjr", Summary: "AR(1) and GJR with normal shocks", loss: standard.Normal(), phi: -0.051, sigma: 0.095,
		next: func(s, z float64) float64 { return math.Sqrt(0.00013 + s*s*(0.044*z*z+0.063*min(z, 0)*z+0.91)) },
	}, {
		Name: "iid", Summary: "independent t(5) returns", loss: standard.Student(5), sigma: 0.01,
		next: func(s, _ float64) float64 { return s },
	}}
}

// burnIn days let the volatility forget its start.
const burnIn = 500

// path holds returns with the mean and the volatility that each had.
type path struct{ returns, means, sigmas []float64 }

func (p Process) simulate(days int, random *rand.Rand) (out path) {
	sigma, r := p.sigma, 0.0
	for day := range burnIn + days {
		mean, z := p.phi*r, -p.loss.Draw(random)
		if r = mean + sigma*z; day >= burnIn {
			out.returns, out.means, out.sigmas = append(out.returns, r), append(out.means, mean), append(out.sigmas, sigma)
		}
		sigma = p.next(sigma, z)
	}
	return out
}
