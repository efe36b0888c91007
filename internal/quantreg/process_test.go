package quantreg_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tailwatch/tailwatch/internal/quantreg"
)

// tools/quantile_fits.py makes the expected values.
func TestAgreesWithHiGHS(t *testing.T) {
	data, err := os.ReadFile("testdata/highs.json")
	if err != nil {
		t.Fatal(err)
	}
	var expected struct {
		Returns []float64
		Fits    []struct {
			Lags           int
			Tau, Objective float64
		}
	}
	if err := json.Unmarshal(data, &expected); err != nil || len(expected.Fits) != 42 {
		t.Fatalf("%d fits, %v", len(expected.Fits), err)
	}
	y := expected.Returns
	for fits := range slices.Chunk(expected.Fits, 21) {
		columns := [][]float64{slices.Repeat([]float64{1}, len(y))}
		for lag := 1; lag <= fits[0].Lags; lag++ {
			columns = append(columns, make([]float64, len(y)))
			for day := lag; day < len(y); day++ {
				columns[lag][day] = math.Abs(y[day-lag])
			}
		}
		var taus []float64
		for _, fit := range fits {
			taus = append(taus, fit.Tau)
		}
		var solver quantreg.Solver
		process, err := solver.Process(columns, y, taus)
		if err != nil {
			t.Fatal(err)
		}
		for i, fit := range fits {
			p := problem{columns, y, fit.Tau}
			for method, b := range map[string][]float64{"Solve": p.solve(t, &solver).Coefficients, "Process": process[i]} {
				if got := p.loss(b); !(math.Abs(got-fit.Objective) <= 1e-10*fit.Objective) {
					t.Errorf("%s reaches %v, and HiGHS %+v", method, got, fit)
				}
			}
		}
	}
}

func TestProcessAgreesWithSolveOnAwkwardData(t *testing.T) {
	taus := []float64{0.05, 0.1, 0.1, 0.15, 0.5, 0.45, 0.99}
	var solver quantreg.Solver
	for kind, value := range values {
		for shape, distort := range distortions {
			for seed := range uint64(4) {
				random := rand.New(rand.NewPCG(seed, 5))
				p := draw(random, 1+random.IntN(8<<(2*seed)), 1+random.IntN(12), value)
				distort(p)
				process, err := solver.Process(p.columns, p.y, taus)
				if err != nil {
					t.Fatalf("%s, %s, seed %d: %v", kind, shape, seed, err)
				}
				for i, tau := range taus {
					p.tau = tau
					if got, want := p.loss(process[i]), p.solve(t, &solver).Objective; !(math.Abs(got-want) <= 1e-9*floats.Norm(p.y, 1)) {
						t.Errorf("%s, %s, seed %d, tau %v: objective %v, want %v", kind, shape, seed, tau, got, want)
					}
				}
			}
		}
	}
}
