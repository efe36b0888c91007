package estimators

import (
	"cmp"
	"math"
	"slices"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/market"
)

// Parameter is a named estimate, in the unit of the returns.
type Parameter struct {
	Name  string
	Value float64
}

// Refit reports one attempt to fit a model.
type Refit struct {
	Model int         // index in Config.Models
	Side  market.Side // "" where the fit does not depend on it
	Level float64     // 0 where the fit does not depend on it

	Converged bool
	// Parameters are those now in use: after a failure, the last good ones, if any.
	Parameters   []Parameter
	Observations int
	Reason       string // why it failed
	// TooEarly says that it failed for want of returns, in a window still filling.
	TooEarly bool
}

// Panel runs all the models of one series over one shared history of returns.
// It is not safe for concurrent use, but different panels are independent.
type Panel struct {
	config      Config
	fingerprint uint32
	ascending   []int // indexes of Config.Levels, lowest level first
	seen        int   // returns so far
	history     *history
	windows     []*window
	units       []unit
	standIn     unit // riskmetrics, for a model with no usable forecast
	forecasts   []Forecast
	codec       model.Codec // here so that saving does not allocate one
	stateSize   int         // of the last state, so that saving allocates once at most
}

// NewPanel returns a panel that has seen no returns.
func NewPanel(config Config) (*Panel, error) {
	if err := config.check(); err != nil {
		return nil, err
	}
	config.Models, config.Sides, config.Levels = slices.Clone(config.Models), slices.Clone(config.Sides), slices.Clone(config.Levels)
	p := &Panel{
		config:      config,
		fingerprint: config.fingerprint(),
		history:     &history{lookback: config.Lookback()},
		forecasts:   make([]Forecast, len(config.Models)*len(config.Sides)*len(config.Levels)),
	}
	for i := range config.Levels {
		p.ascending = append(p.ascending, i)
	}
	slices.SortFunc(p.ascending, func(i, j int) int { return cmp.Compare(config.Levels[i], config.Levels[j]) })
	standIn, err := p.newUnits(0, Model{riskMetrics})
	if err != nil {
		return nil, err
	}
	p.standIn = standIn[0]
	for i, m := range config.Models {
		units, err := p.newUnits(i, m)
		if err != nil {
			return nil, err
		}
		p.units = append(p.units, units...)
	}
	return p, nil
}

func (p *Panel) newUnits(index int, m Model) ([]unit, error) {
	family, options, err := resolve(m.name)
	if err != nil {
		return nil, err
	}
	var units []unit
	for _, targets := range targetGroups(family.Scope, p.config.Sides, p.config.Levels) {
		u := unit{model: index, family: family, targets: targets, window: p.window(p.config.windowOf(options))}
		u.estimator = family.New(options, targets)
		u.rolling, _ = u.estimator.(model.Rolling)
		u.estimates = len(u.estimator.Parameters()) > 0
		for _, target := range targets {
			u.slots = append(u.slots, p.slot(index, target))
		}
		units = append(units, u)
	}
	return units, nil
}

func (p *Panel) slot(index int, target model.Target) int {
	side := slices.Index(p.config.Sides, target.Side)
	if side < 0 {
		return -1
	}
	return (index*len(p.config.Sides)+side)*len(p.config.Levels) + slices.Index(p.config.Levels, target.Level)
}

// window returns the window of a size, which models share.
func (p *Panel) window(size int) *window {
	for _, w := range p.windows {
		if w.size == size {
			return w
		}
	}
	w := &window{history: p.history, size: size}
	p.windows = append(p.windows, w)
	return w
}

// Update takes the next day's return. Models are fitted at return number
// MinHistory and every RefitEvery returns after it; then Update reports each
// fit of a model that has parameters. On other days it returns nil and, once
// the window is full, does not allocate. A return that is not finite is ignored.
func (p *Panel) Update(r float64) []Refit {
	if !finite(r) {
		return nil
	}
	r = unsigned(r)
	p.seen++
	p.history.add(r)
	for _, w := range p.windows {
		w.advance(r)
	}
	if p.seen < p.config.MinHistory {
		return nil
	}
	p.standIn.update(r)
	for i := range p.units {
		p.units[i].update(r)
	}
	var refits []Refit
	if (p.seen-p.config.MinHistory)%p.config.RefitEvery == 0 {
		p.refit(func(u *unit, err error) {
			if u.estimates {
				refits = append(refits, u.report(err))
			}
		})
	}
	p.forecast()
	return refits
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// refit fits every unit, and tells done how each fared.
func (p *Panel) refit(done func(*unit, error)) {
	samples := make(map[*window]*model.Sample, len(p.windows))
	for _, w := range p.windows {
		samples[w] = &model.Sample{Returns: w.returns()}
	}
	_ = p.standIn.refit(samples[p.standIn.window]) // it estimates nothing, so it cannot fail
	for i := range p.units {
		u := &p.units[i]
		done(u, u.refit(samples[u.window]))
	}
}

// Forecasts returns the next day's forecasts, or nil before MinHistory returns.
// With each in the order of the Config, a forecast's index is
// (model*len(Sides)+side)*len(Levels)+level. The slice is valid until the next
// Update.
func (p *Panel) Forecasts() []Forecast {
	if p.seen < p.config.MinHistory {
		return nil
	}
	return p.forecasts
}

// Returns gives the trailing [Config.Lookback] returns, oldest first. The slice
// is valid until the next Update, and must not be changed.
func (p *Panel) Returns() []float64 { return p.history.last(p.history.lookback) }
