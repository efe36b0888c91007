package config

import (
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	variablePrefix = "TAILWATCH_"
	maxFileBytes   = 16 << 20
)

// Override is a value from outside the file, such as a flag's.
type Override struct {
	Source string // what errors call it, as in "--topic"
	Key    string // as in "kafka.topic"
	Value  string // a list has commas between its items
}

// Parse reads the text of a configuration file, then the flags.
func Parse(text []byte, flags ...Override) (*Config, error) { return build("", text, flags) }

// Load reads a file, then the TAILWATCH_* variables, then the flags, each
// overriding what came before. With no path it reads the file that
// TAILWATCH_CONFIG names, if any. A nil getenv stands for no variables.
func Load(path string, getenv func(string) string, flags ...Override) (*Config, error) {
	if getenv == nil {
		getenv = func(string) string { return "" }
	}
	if path == "" {
		path = getenv(variablePrefix + "CONFIG")
	}
	text, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	return build(path, text, append(Variables(getenv, ""), flags...))
}

func readFile(path string) ([]byte, error) {
	if path == "" {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if len(text) > maxFileBytes {
		return nil, fmt.Errorf("%s is above the limit of %d MiB: let rules match several series each", path, maxFileBytes>>20)
	}
	return text, err
}

// Variables looks up each key that has a prefix: kafka.session_timeout is
// TAILWATCH_KAFKA_SESSION_TIMEOUT. An empty variable counts as unset.
func Variables(getenv func(string) string, prefix string) []Override {
	var overrides []Override
	for _, key := range allKeys() {
		name := variablePrefix + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
		if value := getenv(name); value != "" && strings.HasPrefix(key, prefix) {
			overrides = append(overrides, Override{name, key, value})
		}
	}
	return overrides
}

// build resolves the rules last, so that they inherit overridden defaults.
func build(path string, text []byte, overrides []Override) (*Config, error) {
	c, d := Default(), newDecoder(path)
	root, err := parseYAML(text)
	if err != nil {
		return nil, errors.New(d.prefix(": ") + err.Error())
	}
	if err := d.section(root, reflect.ValueOf(c).Elem(), ""); err != nil {
		return nil, err
	}
	for _, override := range overrides {
		if err := d.override(c, override); err != nil {
			return nil, err
		}
	}
	check := checker{origins: d.origins}
	check.service(c)
	check.settings(&c.Defaults, "defaults.")
	if check.err != nil {
		return nil, check.err
	}
	if c.Series, err = d.resolveRules(c); err != nil {
		return nil, err
	}
	return c, nil
}

func (d *decoder) override(c *Config, o Override) error {
	target, ok := leaves(reflect.ValueOf(c).Elem(), "")[o.Key]
	if !ok {
		return fmt.Errorf("%s sets %q, which is not a key of the configuration", o.Source, o.Key)
	}
	return d.leaf(&yaml.Node{Kind: yaml.ScalarNode, Value: o.Value}, target, o.Key, o.Source)
}

func (d *decoder) resolveRules(c *Config) ([]Rule, error) {
	var rules []Rule
	firstLine := map[string]int{}
	for i, node := range d.rules {
		rule, key := Rule{Settings: c.Defaults}, fmt.Sprintf("series[%d].", i)
		if err := d.section(node, reflect.ValueOf(&rule).Elem(), key); err != nil {
			return nil, err
		}
		check := checker{origins: d.origins, fallback: d.at(node)}
		check.that(rule.Match != "", key+"match", rule.Match, `give each rule a pattern, as in match: "EUR*"`)
		if line, seen := firstLine[rule.Match]; seen {
			check.fail(key+"match", rule.Match, fmt.Sprintf("the rule on line %d has that pattern too, and only the first counts; join the two", line))
		}
		if check.settings(&rule.Settings, key); check.err != nil {
			return nil, check.err
		}
		rules, firstLine[rule.Match] = append(rules, rule), node.Line
	}
	return rules, nil
}

// parseYAML returns the root of the file's one document.
func parseYAML(raw []byte) (*yaml.Node, error) {
	text, err := decodeText(raw)
	if err != nil {
		return nil, err
	}
	root := &yaml.Node{}
	for documents := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		switch err := documents.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, fmt.Errorf(`%s: indent with spaces, and put quotes round a value that starts with a sign such as * or holds ": "`,
				anchorName.ReplaceAllString(strings.TrimPrefix(err.Error(), "yaml: "), "anchor"))
		case isNull(document.Content[0]):
		case !isNull(root):
			return nil, fmt.Errorf("line %d starts a second document: remove the ---", document.Line)
		default:
			root = document.Content[0]
		}
	}
}
