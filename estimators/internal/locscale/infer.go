package locscale

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// Infer gives the log-likelihood, which for a tail fitted afterwards is the
// Gaussian one, and that tail's errors as if the residuals were data.
func (e *estimator) Infer(returns []float64) model.Inference {
	p := newPass(e.spec, returns, e.scale)
	defer p.release()
	l := &likelihood{spec: e.spec, pass: p}
	inference := model.NoInference()
	inference.LogLikelihood, inference.Estimated = -l.Value(e.theta)-float64(len(returns))*math.Log(e.scale), e.size
	inference.Residuals = slices.Clone(p.standardised())
	for _, variance := range p.variances {
		inference.Volatility = append(inference.Volatility, e.scale*math.Sqrt(variance))
	}
	if e.size > 0 {
		plain, robust := l.stdErrors(e.scale)
		inference.StdErrors, inference.RobustStdErrors = e.widen(plain, math.NaN()), e.widen(robust, math.NaN())
	}
	inference.Persistence = e.persistence(e.theta)
	ofTail := undefined(len(e.ofTail))
	if fitted, err := e.tail.fit(e.theta[e.densityAt:], p.standardised, e.targets[0].Side); err == nil {
		ofTail = fitted.stdErrors()
	}
	inference.StdErrors = append(inference.StdErrors, ofTail...)
	inference.RobustStdErrors = append(inference.RobustStdErrors, undefined(len(ofTail))...)
	return inference
}

func undefined(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// stdErrors returns the roots of the diagonals of H⁻¹ and of the sandwich
// H⁻¹ S'S H⁻¹, S being the days' scores, carried to the reported parameters by
// the delta method. They are NaN unless H is positive definite.
func (l *likelihood) stdErrors(scale float64) (plain, robust []float64) {
	hessian := make([]float64, l.size*l.size)
	l.Derivatives(make([]float64, l.size), hessian)
	plain, robust = undefined(l.size), undefined(l.size)
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(l.size, hessian)) {
		return plain, robust
	}
	jacobian := l.reportedJacobian(scale)
	var solved, influence mat.Dense
	if err := factor.SolveTo(&solved, jacobian.T()); err != nil {
		return plain, robust
	}
	influence.Mul(l.scores(), &solved)
	for i := range plain {
		if variance := mat.Dot(jacobian.RowView(i), solved.ColView(i)); variance > 0 {
			plain[i], robust[i] = math.Sqrt(variance), mat.Norm(influence.ColView(i), 2)
		}
	}
	return plain, robust
}

// reportedJacobian holds fixed what cannot move both ways, as aparch's gamma at 1.
func (l *likelihood) reportedJacobian(scale float64) *mat.Dense {
	jacobian := mat.NewDense(l.size, l.size, nil)
	fd.Jacobian(jacobian, func(y, x []float64) { copy(y, l.reported(x, scale)) }, l.theta, &fd.JacobianSettings{Formula: fd.Central})
	jacobian.Apply(func(_, _ int, slope float64) float64 {
		if math.IsNaN(slope) {
			return 0
		}
		return slope
	}, jacobian)
	return jacobian
}

// scores returns each day's gradient. A fit needs only the sum for the
// density's parameters, so here they are differenced.
func (l *likelihood) scores() *mat.Dense {
	p := l.pass
	scores := mat.NewDense(len(p.returns), l.size, nil)
	for t := range p.returns {
		row := scores.RawRowView(t)
		for i, dVariance := range p.dVariance {
			row[i] = p.lv[t] * dVariance[t]
		}
		for i, dResidual := range p.dResidual {
			row[i] += p.le[t] * dResidual[t]
		}
		if l.densityAt < l.size {
			fd.Gradient(row[l.densityAt:], func(shape []float64) float64 {
				return l.density.logLikelihood(shape, p.residuals[t:t+1], p.variances[t:t+1])
			}, l.theta[l.densityAt:], &fd.Settings{Formula: fd.Central})
		}
	}
	return scores
}
