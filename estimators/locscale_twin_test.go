package estimators

import (
	"math"
	"math/rand/v2"
	"sort"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

// twin is a location-scale model written plainly from its definition, in the
// parameters that users see. A parameter that it lacks is 0.
type twin struct {
	volatility, tail string
	p                map[string]float64

	grid, weights []float64 // of z, for integrals and draws
	meanSize      float64   // E|z|

	r, e, v [2]float64 // of the last two days
	shocks  [2]float64 // the volatility's terms in each of those residuals
}

func newTwin(name string, parameters map[string]float64) *twin {
	family, _, _ := strings.Cut(name, ":")
	parts := strings.Split(family, "-")
	w := &twin{volatility: parts[len(parts)-2], tail: parts[len(parts)-1], p: parameters}
	const step = 0.001
	for u := -10 + step/2; u < 10; u += step { // the midpoint rule, with z = sinh u
		w.grid = append(w.grid, math.Sinh(u))
		w.weights = append(w.weights, step*math.Cosh(u)*math.Exp(w.logDensity(math.Sinh(u))))
	}
	w.meanSize = w.expect(math.Abs)
	return w
}

func byName(parameters []Parameter) map[string]float64 {
	values := map[string]float64{}
	for _, p := range parameters {
		values[p.Name] = p.Value
	}
	return values
}

func (w *twin) logDensity(z float64) float64 {
	nu, skew := w.p["nu"], w.p["skew"]
	switch w.tail {
	case "t":
		return distuv.StudentsT{Sigma: math.Sqrt((nu - 2) / nu), Nu: nu}.LogProb(z)
	case "skewt":
		upper, _ := math.Lgamma((nu + 1) / 2)
		lower, _ := math.Lgamma(nu / 2)
		k := math.Exp(upper-lower) / math.Sqrt(math.Pi*(nu-2))
		a := 4 * skew * k * (nu - 2) / (nu - 1)
		b := math.Sqrt(1 + 3*skew*skew - a*a)
		if z < -a/b {
			skew = -skew
		}
		y := (b*z + a) / (1 + skew)
		return math.Log(b*k) - (nu+1)/2*math.Log(1+y*y/(nu-2))
	case "ged":
		width := math.Sqrt(math.Pow(2, -2/nu) * math.Gamma(1/nu) / math.Gamma(3/nu))
		return math.Log(nu/(width*math.Pow(2, 1+1/nu)*math.Gamma(1/nu))) - math.Pow(math.Abs(z/width), nu)/2
	}
	return distuv.UnitNormal.LogProb(z)
}

func (w *twin) expect(f func(z float64) float64) (sum float64) {
	for i, z := range w.grid {
		sum += w.weights[i] * f(z)
	}
	return sum
}

// shock is the volatility's term in yesterday's residual.
func (w *twin) shock(e, v float64) float64 {
	p := w.p
	switch w.volatility {
	case "ewma":
		return 0.06 * e * e
	case "aparch":
		return p["alpha"] * math.Pow(math.Abs(e)-p["gamma"]*e, p["delta"])
	case "egarch":
		z := e / math.Sqrt(v)
		return p["alpha"]*(math.Abs(z)-w.meanSize) + p["gamma"]*z
	}
	return p["alpha"]*e*e + p["gamma"]*min(e, 0)*e
}

func (w *twin) persistence() float64 {
	p := w.p
	switch w.volatility {
	case "ewma":
		return 1
	case "aparch":
		return p["beta"] + w.expect(func(z float64) float64 { return w.shock(z, 1) })
	case "egarch":
		return p["beta"]
	}
	return p["alpha"] + p["alpha2"] + p["gamma"]/2 + p["beta"] + p["beta2"]
}

func (w *twin) mean() float64 {
	p := w.p
	return p["mu"] + p["phi"]*w.r[0] + p["phi2"]*w.r[1] + p["theta"]*w.e[0] + p["theta2"]*w.e[1]
}

func (w *twin) variance() float64 {
	p := w.p
	switch w.volatility {
	case "ewma":
		return w.shocks[0] + 0.94*w.v[0]
	case "aparch":
		return math.Pow(p["omega"]+w.shocks[0]+p["beta"]*math.Pow(w.v[0], p["delta"]/2), 2/p["delta"])
	case "egarch":
		return math.Exp(p["omega"] + w.shocks[0] + p["beta"]*math.Log(w.v[0]))
	}
	return p["omega"] + w.shocks[0] + w.shocks[1] + p["beta"]*w.v[0] + p["beta2"]*w.v[1]
}

// take moves on by a day, and returns its residual and variance.
func (w *twin) take(r float64) (e, v float64) {
	e, v = r-w.mean(), w.variance()
	second := w.p["alpha2"] * w.e[0] * w.e[0]
	w.r, w.e, w.v, w.shocks = [2]float64{r, w.r[0]}, [2]float64{e, w.e[0]}, [2]float64{v, w.v[0]}, [2]float64{w.shock(e, v), second}
	return e, v
}

// logLikelihood runs over a window, and leaves the twin at its end.
func (w *twin) logLikelihood(returns []float64) (sum float64) {
	n, residuals := float64(len(returns)), make([]float64, len(returns))
	w.r, w.e = [2]float64{}, [2]float64{}
	var square, shock float64
	for t, r := range returns {
		residuals[t], _ = w.take(r)
		square += residuals[t] * residuals[t] / n
	}
	for _, e := range residuals {
		shock += w.shock(e, square) / n
	}
	if w.volatility == "gjr" {
		shock = (w.p["alpha"] + w.p["gamma"]/2) * square
	}
	w.r, w.e, w.v, w.shocks = [2]float64{}, [2]float64{}, [2]float64{square, square}, [2]float64{shock, w.p["alpha2"] * square}
	for t, r := range returns {
		e, v := w.take(r)
		if t == 0 {
			w.shocks[1] = w.p["alpha2"] * square
		}
		sum += w.logDensity(e/math.Sqrt(v)) - math.Log(v)/2
	}
	return sum
}

func (w *twin) simulate(seed uint64, n int) []float64 {
	random, cumulative, total := rand.New(rand.NewPCG(seed, 2)), make([]float64, len(w.weights)), 0.0
	for i, weight := range w.weights {
		total += weight
		cumulative[i] = total
	}
	returns := make([]float64, n)
	w.v = [2]float64{1, 1}
	for t := range returns {
		z := w.grid[sort.SearchFloat64s(cumulative, total*random.Float64())]
		returns[t] = w.mean() + math.Sqrt(w.variance())*z
		w.take(returns[t])
	}
	return returns
}
