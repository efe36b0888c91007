// Package estimators forecasts the next day's Value at Risk, Expected
// Shortfall and expectile from a stream of returns.
//
// [Parse] reads a model's name, and a [Panel] runs any number of models over
// one series. Losses are positive and in the unit of the returns. The same
// returns always give the same figures, bit for bit on one processor
// architecture.
package estimators

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/internal/suggest"
)

// riskMetrics is the canonical name of the model plainEWMA with no options.
const (
	riskMetrics = "riskmetrics"
	plainEWMA   = "ewma-normal"
)

// Model is a model's name with its options. Two spellings of one model parse
// to equal values. The zero Model is not valid.
type Model struct {
	name string
}

// Parse reads a name such as "gjr-evt" or "hs:window=250:quantile=linear".
func Parse(name string) (Model, error) {
	family, options, err := resolve(name)
	if err != nil {
		return Model{}, err
	}
	var settings []string
	for _, option := range family.Options {
		if value := options[option.Name]; value != option.Default {
			settings = append(settings, ":"+option.Name+"="+value)
		}
	}
	slices.Sort(settings)
	canonical := family.Name + strings.Join(settings, "")
	if canonical == plainEWMA {
		canonical = riskMetrics
	}
	return Model{canonical}, nil
}

// String returns the canonical name: options sorted, defaults left out, and
// "riskmetrics" for plain "ewma-normal".
func (m Model) String() string { return m.name }

// HasVaR reports whether the model forecasts VaR and ES, as all do but those
// that forecast only an expectile.
func (m Model) HasVaR() bool {
	name, _, _ := strings.Cut(m.name, ":")
	family, ok := catalogue().byName[name]
	return ok && family.Figures&model.VaRAndES != 0
}

// resolve finds a name's family and the value of each of its options.
func resolve(name string) (*model.Family, model.Options, error) {
	parts := strings.Split(strings.ToLower(strings.TrimSpace(name)), ":")
	family, ok := catalogue().byName[parts[0]]
	if !ok {
		return nil, nil, fmt.Errorf("unknown model %q: did you mean %q? \"monitor models\" lists them all",
			parts[0], suggest.Nearest(parts[0], catalogue().names))
	}
	options := make(model.Options, len(family.Options))
	for _, setting := range parts[1:] {
		if err := setOption(family, options, setting); err != nil {
			return nil, nil, fmt.Errorf("model %q: %w", name, err)
		}
	}
	for _, option := range family.Options {
		if _, given := options[option.Name]; !given {
			options[option.Name] = option.Default
		}
	}
	if family.Check != nil {
		if err := family.Check(options); err != nil {
			return nil, nil, fmt.Errorf("model %q: %w", name, err)
		}
	}
	return family, options, nil
}

func setOption(family *model.Family, options model.Options, setting string) error {
	key, value, _ := strings.Cut(setting, "=")
	i := slices.IndexFunc(family.Options, func(o model.Option) bool { return o.Name == key })
	if i < 0 {
		return unknownOption(family, key)
	}
	if _, given := options[key]; given {
		return fmt.Errorf("%s is given twice: keep one", key)
	}
	canonical, err := family.Options[i].Canonical(value)
	if err != nil {
		return fmt.Errorf("%s %w, not %q", key, err, value)
	}
	options[key] = canonical
	return nil
}

func unknownOption(family *model.Family, key string) error {
	if len(family.Options) == 0 {
		return fmt.Errorf("%s takes no options", family.Name)
	}
	var names []string
	for _, option := range family.Options {
		names = append(names, option.Name)
	}
	return fmt.Errorf("unknown option %q: did you mean %q?", key, suggest.Nearest(key, names))
}
