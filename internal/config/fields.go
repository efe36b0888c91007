package config

import (
	"fmt"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tailwatch/tailwatch/market"
)

var fieldsType = reflect.TypeFor[market.Fields]()

// mapping reads kafka.fields: a section, or pairs as a variable writes them.
func (d *decoder) mapping(node *yaml.Node, target reflect.Value, key, origin string) error {
	pairs, err := d.pairs(node, key, origin)
	if err != nil {
		return err
	}
	var fields market.Fields
	for _, pair := range pairs {
		name := strings.ToLower(strings.TrimSpace(pair[0]))
		if _, seen := fields[name]; seen {
			return fmt.Errorf("%s: %s maps %s twice: keep one of them", origin, key, quote(name))
		}
		if fields == nil {
			fields = market.Fields{}
		}
		fields[name] = strings.TrimSpace(pair[1])
	}
	if err := fields.Check(); err != nil {
		return fmt.Errorf("%s: %s: %w", origin, key, err)
	}
	target.Set(reflect.ValueOf(fields))
	return nil
}

func (d *decoder) pairs(node *yaml.Node, key, origin string) (pairs [][2]string, err error) {
	const cure = "give each field with the topic's name for it, as in {close: quote.px}, or in a variable close=quote.px,date=ts"
	switch {
	case isNull(node):
		return nil, nil
	case node.Kind == yaml.MappingNode:
		entries, err := d.entries(node, 0)
		for _, e := range entries {
			if e.value.Kind != yaml.ScalarNode || isNull(e.value) {
				return nil, badValue(d.at(e.key), key+"."+e.key.Value, describe(e.value), cure)
			}
			pairs = append(pairs, [2]string{e.key.Value, e.value.Value})
		}
		return pairs, err
	}
	for item := range strings.SplitSeq(node.Value, ",") {
		name, path, ok := strings.Cut(item, "=")
		if !ok {
			return nil, badValue(origin, key, describe(node), cure)
		}
		pairs = append(pairs, [2]string{name, path})
	}
	return pairs, nil
}
