package quantile

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

func allNames() (names []string) {
	for _, family := range Families() {
		names = append(names, family.Name)
	}
	return names
}

func eachTarget(names []string, visit func(name string, target model.Target)) {
	for _, name := range names {
		for _, side := range []market.Side{market.Long, market.Short} {
			for _, level := range []float64{0.99, 0.975} {
				visit(name, model.Target{Side: side, Level: level})
			}
		}
	}
}

// unfitted builds a model from its name and options.
func unfitted(name string, side market.Side, level float64) model.Estimator {
	parts, options := strings.Split(name, ":"), model.Options{}
	family := Families()[slices.Index(allNames(), parts[0])]
	for _, option := range family.Options {
		options[option.Name] = option.Default
	}
	for _, setting := range parts[1:] {
		key, value, _ := strings.Cut(setting, "=")
		options[key] = value
	}
	return family.New(options, []model.Target{{Side: side, Level: level}})
}

func fittedModel(t testing.TB, name string, side market.Side, level float64, returns []float64) model.Estimator {
	t.Helper()
	e := unfitted(name, side, level)
	if err := e.Fit(&model.Sample{Returns: returns}); err != nil {
		t.Fatal(name, ": ", err)
	}
	return e
}

func fitted(t testing.TB, name string, side market.Side, level float64, returns []float64) *caviar {
	t.Helper()
	return fittedModel(t, name, side, level, returns).(*caviar)
}

func saved(e model.Estimator) []byte {
	codec := model.Saver(nil)
	e.State(&codec)
	return codec.Bytes()
}

// violations runs a long side on through returns.
func violations(e model.Estimator, returns []float64) (count int) {
	for _, r := range returns {
		if -r > e.Forecast(0).VaR {
			count++
		}
		e.Update(r)
	}
	return count
}

// simulate draws normal returns whose deviation is s = a1 + a2 s + a3 r+ + a4 r-.
// Their VaR, z s, is then a CAViaR with parameters z a1, a2, z a3 and z a4.
func simulate(seed uint64, n int, a betas) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	returns, s := make([]float64, n), 1.0
	for t := range returns {
		r := s * random.NormFloat64()
		returns[t], s = r, a[0]+a[1]*s+a[2]*max(r, 0)+a[3]*max(-r, 0)
	}
	return returns
}

var leverage = betas{0.05, 0.85, 0.05, 0.2}
