package estimators

import (
	"slices"
	"sync"

	"github.com/tailwatch/tailwatch/estimators/internal/locscale"
	"github.com/tailwatch/tailwatch/estimators/internal/model"
	"github.com/tailwatch/tailwatch/estimators/internal/quantile"
	"github.com/tailwatch/tailwatch/estimators/internal/unconditional"
)

type index struct {
	names  []string
	byName map[string]*model.Family
}

var catalogue = sync.OnceValue(func() index {
	families := slices.Concat(unconditional.Families(), locscale.Families(), quantile.Families())
	all := index{byName: make(map[string]*model.Family)}
	for i := range families {
		family := &families[i]
		if family.Name == plainEWMA {
			all.names = append(all.names, riskMetrics)
			all.byName[riskMetrics] = family
		}
		all.names = append(all.names, family.Name)
		all.byName[family.Name] = family
		if family.Alias != "" {
			all.byName[family.Alias] = family
		}
	}
	return all
})

// Description tells a reader what a model's name stands for.
type Description struct {
	Name    string
	Summary string
	Options []Option
}

// Option is a setting that may follow a model's name.
type Option struct {
	Name    string
	Default string // "" when the option is off unless given
	Help    string
}

// Catalogue describes every model that [Parse] accepts.
func Catalogue() []Description {
	var descriptions []Description
	for _, name := range catalogue().names {
		family := catalogue().byName[name]
		description := Description{Name: name, Summary: family.Summary}
		for _, option := range family.Options {
			description.Options = append(description.Options, Option{option.Name, option.Default, option.Help})
		}
		descriptions = append(descriptions, description)
	}
	return descriptions
}
