package unconditional

import (
	"math"
	"math/rand/v2"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/standard"
)

// normal keeps running sums of x = (r - shift)/scale, which each fit starts afresh.
type normal struct {
	targets  []model.Target
	standard []model.Forecast // of z, for each target

	shift, scale float64
	count        int
	sum, squares preciseSum
}

// preciseSum has twice the digits of a float64, so that an outlier that is added
// and later taken away leaves no trace.
type preciseSum struct{ high, low float64 }

// add is Knuth's two-sum.
func (s *preciseSum) add(x float64) {
	total := s.high + x
	fromX := total - s.high
	s.high, s.low = total, s.low+(s.high-(total-fromX))+(x-fromX)
}

func (s preciseSum) value() float64 { return s.high + s.low }

func (n *normal) Fit(sample *model.Sample) error {
	if len(sample.Returns) < 2 {
		return model.TooFewf("a standard deviation needs 2 returns")
	}
	n.scale, n.shift = model.Scale(sample.Returns), 0
	for _, r := range sample.Returns {
		n.shift += r / float64(len(sample.Returns))
	}
	n.count, n.sum, n.squares = 0, preciseSum{}, preciseSum{}
	for _, r := range sample.Returns {
		n.Update(r)
	}
	return nil
}

// Filter has nothing to do: the sums are in the State.
func (*normal) Filter([]float64) {}

func (n *normal) Update(r float64) { n.weigh(r, 1) }

func (n *normal) Drop(r float64) { n.weigh(r, -1) }

func (n *normal) weigh(r float64, weight int) {
	x := (r - n.shift) / n.scale
	n.count += weight
	n.sum.add(float64(weight) * x)
	n.squares.add(float64(float64(weight) * x * x)) // the conversion forbids a fused multiply-add
}

func (n *normal) moments() (mean, deviation float64) {
	count, sum := float64(n.count), n.sum.value()
	return n.shift + n.scale*sum/count, n.scale * math.Sqrt(max(n.squares.value()-sum*sum/count, 0)/(count-1))
}

func (n *normal) Forecast(target int) model.Forecast { return n.over(1, target) }

func (n *normal) over(days float64, target int) model.Forecast {
	mean, deviation := n.moments()
	return n.standard[target].Placed(days*n.targets[target].Side.Loss(mean), math.Sqrt(days)*deviation)
}

func (n *normal) Project(_ []float64, days int, _ *rand.Rand) []model.Forecast {
	forecasts := make([]model.Forecast, len(n.targets))
	for target := range forecasts {
		forecasts[target] = n.over(float64(days), target)
	}
	return forecasts
}

func (*normal) Law(int, []float64) model.Law { return standard.Normal() }

func (n *normal) Placement(target int) (location, scale float64, isSigma bool) {
	mean, deviation := n.moments()
	return n.targets[target].Side.Loss(mean), deviation, true
}

func (n *normal) State(codec *model.Codec) {
	codec.Float(&n.shift, &n.scale, &n.sum.high, &n.sum.low, &n.squares.high, &n.squares.low)
	codec.Count(&n.count, math.MaxInt32)
}

func (n *normal) Parameters() []model.Parameter {
	mean, deviation := n.moments()
	return []model.Parameter{{Name: "mu", Value: mean}, {Name: "sigma", Value: deviation}}
}

func (n *normal) Infer(returns []float64) model.Inference {
	mean, deviation := n.moments()
	count, inference := float64(len(returns)), model.NoInference()
	if deviation == 0 {
		return inference
	}
	fourth := 0.0
	for _, r := range returns {
		z := (r - mean) / deviation
		inference.Residuals, inference.Volatility = append(inference.Residuals, z), append(inference.Volatility, deviation)
		fourth += (z*z - 1) * (z*z - 1)
	}
	inference.LogLikelihood, inference.Estimated = -count*math.Log(math.Sqrt(2*math.Pi)*deviation)-(count-1)/2, 2
	inference.StdErrors = []float64{deviation / math.Sqrt(count), deviation / math.Sqrt(2*count)}
	inference.RobustStdErrors = []float64{inference.StdErrors[0], deviation * math.Sqrt(fourth) / (2 * count)}
	return inference
}
