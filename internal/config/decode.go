package config

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tailwatch/tailwatch/internal/suggest"
	"github.com/tailwatch/tailwatch/market"
)

// decoder fills structs from YAML nodes. The library's own decoder names
// neither the key of a bad value nor the line of a good one, which a later
// check may need.
type decoder struct {
	path    string
	origins map[string]string // where each key was last set
	rules   []*yaml.Node      // the items of "series", which wait for the defaults
}

func newDecoder(path string) *decoder { return &decoder{path: path, origins: map[string]string{}} }

func (d *decoder) prefix(separator string) string {
	if d.path == "" {
		return ""
	}
	return d.path + separator
}

func (d *decoder) at(node *yaml.Node) string {
	return fmt.Sprintf("%sline %d", d.prefix(", "), node.Line)
}

// section sets the fields of target that a mapping names. The prefix is the
// section's own key and a dot.
func (d *decoder) section(node *yaml.Node, target reflect.Value, prefix string) error {
	if node = resolved(node); isNull(node) {
		return nil
	}
	known := fields(target)
	if node.Kind != yaml.MappingNode {
		name := strings.TrimSuffix(prefix, ".")
		if name == "" {
			name = "the configuration"
		}
		shown := describe(node)
		mayBeSecret := prefix == "" || strings.HasSuffix(name, ".tls") || holdsSecrets(known) && !isHostPort(node.Value)
		if node.Kind == yaml.ScalarNode && mayBeSecret {
			shown = "a single value"
		}
		return badValue(d.at(node), name, shown, `give it keys, each as "key: value", out of `+strings.Join(slices.Sorted(maps.Keys(known)), ", "))
	}
	entries, err := d.entries(node, 0)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		field, ok := known[entry.key.Value]
		if !ok {
			return d.unknownKey(entry.key, known, prefix)
		}
		if err := d.field(entry, field, prefix+entry.key.Value); err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) field(e entry, target reflect.Value, key string) error {
	switch value := resolved(e.value); {
	case target.Type() == datesType && value.Kind == yaml.MappingNode && strings.HasSuffix(key, "stress_period"):
		return d.period(value, target, key, d.at(e.key))
	case target.Kind() == reflect.Struct:
		return d.section(value, target, key+".")
	case target.Type() != rulesType:
		return d.leaf(value, target, key, d.at(e.key))
	case value.Kind == yaml.SequenceNode || isNull(value):
		d.rules = value.Content
		return nil
	default:
		return badValue(d.at(e.key), key, describe(value), `give a list of rules, each starting with "- match:"`)
	}
}

// period reads two dates that are written as {from: DATE, to: DATE}.
func (d *decoder) period(node *yaml.Node, target reflect.Value, key, origin string) error {
	var period struct {
		From *market.Date `yaml:"from"`
		To   *market.Date `yaml:"to"`
	}
	if err := d.section(node, reflect.ValueOf(&period).Elem(), key+"."); err != nil {
		return err
	}
	if d.origins[key] = origin; period.From == nil || period.To == nil {
		return badValue(origin, key, "incomplete", "give both from and to")
	}
	target.Set(reflect.ValueOf([]market.Date{*period.From, *period.To}))
	return nil
}

func (d *decoder) leaf(node *yaml.Node, target reflect.Value, key, origin string) error {
	d.origins[key] = origin
	if target.Type() == fieldsType {
		return d.mapping(node, target, key, origin)
	}
	if bad, cure := setValue(node, target); bad != nil {
		return badValue(origin, key, describe(bad), cure)
	}
	return nil
}

type entry struct{ key, value *yaml.Node }

// entries lists a mapping's keys and values, after any that "<<" merges in.
func (d *decoder) entries(mapping *yaml.Node, depth int) ([]entry, error) {
	const deepestMerge = 16 // also ends a mapping that merges itself
	var merged, own []entry
	lines := map[string]int{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		key, value := pair[0], resolved(pair[1])
		key.Value = strings.ToLower(key.Value)
		if line, seen := lines[key.Value]; seen && !resemblesKey(key.Value) {
			return nil, fmt.Errorf("%s: a key is repeated from line %d: keep one of them", d.at(key), line)
		} else if seen {
			return nil, fmt.Errorf("%s: key %s is already set on line %d: keep one of them", d.at(key), quote(key.Value), line)
		}
		lines[key.Value] = key.Line
		if key.Tag != "!!merge" {
			own = append(own, entry{key, value})
			continue
		}
		if value.Kind != yaml.MappingNode || depth == deepestMerge {
			return nil, fmt.Errorf("%s: << must name one other section, as in <<: *name", d.at(key))
		}
		var err error
		if merged, err = d.entries(value, depth+1); err != nil {
			return nil, err
		}
	}
	// As YAML defines it, a mapping's own key replaces a merged one whole.
	merged = slices.DeleteFunc(merged, func(e entry) bool { return lines[e.key.Value] != 0 })
	return append(merged, own...), nil
}

func (d *decoder) unknownKey(key *yaml.Node, known map[string]reflect.Value, prefix string) error {
	nearest := prefix + suggest.Nearest(key.Value, slices.Sorted(maps.Keys(known)))
	if holdsSecrets(known) && !resemblesKey(key.Value) {
		return fmt.Errorf(`%s: unknown key in %s, not shown in case it is part of a password: put a space after each colon, and quotes round a password or token; the keys are %s`,
			d.at(key), strings.TrimSuffix(prefix, "."), strings.Join(slices.Sorted(maps.Keys(known)), ", "))
	}
	// A key that is spelt right is in the wrong section.
	for _, elsewhere := range allKeys() {
		if strings.HasSuffix("."+elsewhere, "."+key.Value) {
			nearest = elsewhere
		}
	}
	if inDefaults, ok := strings.CutPrefix(nearest, "defaults."); ok && strings.HasPrefix(prefix, "series[") {
		rule, _, _ := strings.Cut(prefix, ".")
		nearest = rule + "." + inDefaults
	}
	if nearest == prefix+key.Value {
		return fmt.Errorf("%s: unknown key %s: write each part on a line of its own, indented below the one before", d.at(key), quote(nearest))
	}
	return fmt.Errorf("%s: unknown key %s: the nearest known key is %q", d.at(key), quote(prefix+key.Value), nearest)
}

var rulesType, datesType = reflect.TypeFor[[]Rule](), reflect.TypeFor[[]market.Date]()

// fields returns a struct's fields by their yaml names.
func fields(section reflect.Value) map[string]reflect.Value {
	named := map[string]reflect.Value{}
	for field, value := range section.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); field.Anonymous {
			maps.Copy(named, fields(value))
		} else {
			named[name] = value
		}
	}
	return named
}

// leaves returns the fields that hold values, at any depth, by their dotted keys.
func leaves(section reflect.Value, prefix string) map[string]reflect.Value {
	all := map[string]reflect.Value{}
	for name, field := range fields(section) {
		if field.Kind() == reflect.Struct {
			maps.Copy(all, leaves(field, prefix+name+"."))
		} else if field.Type() != rulesType {
			all[prefix+name] = field
		}
	}
	return all
}

// allKeys returns the dotted keys of all single values outside the rules, sorted.
func allKeys() []string {
	return slices.Sorted(maps.Keys(leaves(reflect.ValueOf(Default()).Elem(), "")))
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool {
	return node.IsZero() || node.Kind == yaml.ScalarNode && node.Tag == "!!null"
}

func describe(node *yaml.Node) string {
	switch {
	case node.Kind == yaml.MappingNode:
		return "a section"
	case node.Kind == yaml.SequenceNode:
		return "a list"
	case isNull(node):
		return "empty"
	}
	return quote(node.Value)
}

func badValue(origin, key, value, cure string) error {
	return fmt.Errorf("%s: %s is %s: %s", origin, key, value, cure)
}
