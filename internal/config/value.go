package config

import (
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/market"
)

// setValue parses a node into target. On failure it returns the node at fault
// and the cure. It replaces slices and pointers whole, so a rule never writes
// through to the defaults that it began as.
func setValue(node *yaml.Node, target reflect.Value) (bad *yaml.Node, cure string) {
	node = resolved(node)
	switch kind := target.Kind(); {
	case isNull(node) && (kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.String):
		target.SetZero()
		return nil, ""
	case kind == reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return setValue(node, target.Elem())
	case kind == reflect.Slice && node.Kind != yaml.MappingNode:
		return setList(node, target)
	case node.Kind != yaml.ScalarNode && target.Type() == reflect.TypeFor[Secret]():
		return node, "put quotes round it"
	case node.Kind == yaml.MappingNode:
		return node, `give a plain value; a model's options follow its name with no space, as in hs:window=250`
	case node.Kind != yaml.ScalarNode:
		return node, "give a single value"
	}
	if secret, ok := target.Addr().Interface().(*Secret); ok {
		*secret = Secret(strings.TrimRight(node.Value, "\r\n")) // its spaces count
		return nil, ""
	}
	if cure := setScalar(strings.TrimSpace(node.Value), target); cure != "" {
		return node, cure
	}
	return nil, ""
}

// setList also takes a list as a variable or a flag writes it, with commas.
func setList(node *yaml.Node, target reflect.Value) (bad *yaml.Node, cure string) {
	items := node.Content
	if node.Kind == yaml.ScalarNode && node.Value != "" {
		for item := range strings.SplitSeq(node.Value, ",") {
			items = append(items, &yaml.Node{Kind: yaml.ScalarNode, Value: item})
		}
	}
	target.Set(reflect.MakeSlice(target.Type(), len(items), len(items)))
	for i, item := range items {
		if bad, cure := setValue(item, target.Index(i)); bad != nil {
			return bad, cure
		}
	}
	return nil, ""
}

func setScalar(text string, target reflect.Value) (cure string) {
	var ok bool
	switch value := target.Addr().Interface().(type) {
	case *time.Duration:
		*value, ok = parseDuration(text)
		cure = "give a length of time with its unit, as in 45s, 12h or 30d"
	case *market.Date:
		*value, ok = parseDate(text)
		cure = "give a date as YYYY-MM-DD"
	case *bool:
		*value, ok = truths[strings.ToLower(text)]
		cure = "give true or false"
	case *float64:
		*value, ok = parseNumber(text)
		cure = "give a plain number, as in 0.99, 2500000 or 1e7, with no percent sign or thousands marks"
	case *int:
		number, isNumber := parseNumber(text)
		// In much of the world 1.000 is a thousand.
		ok = isNumber && number == math.Trunc(number) && math.Abs(number) <= math.MaxInt32 && !strings.HasSuffix(text, ".000")
		*value = int(number)
		cure = "give a whole number, up to 2147483647, with no thousands marks"
	default:
		target.SetString(text)
		return ""
	}
	if ok {
		return ""
	}
	return cure
}

var truths = map[string]bool{"true": true, "yes": true, "on": true, "1": true, "false": false, "no": false, "off": false, "0": false}

// parseNumber reads decimal notation only: 0250 is not octal, as YAML 1.1 has it.
func parseNumber(text string) (float64, bool) {
	const largest = 1e100 // as in a price message
	number, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	return number, err == nil && math.Abs(number) <= largest && !strings.ContainsAny(text, "xX")
}

// parseDate takes any spelling that can mean only one day, but for a count of days or seconds.
func parseDate(text string) (day market.Date, ok bool) {
	readings := cell.ReadDate(text)
	for format := cell.Plain; format <= cell.YearFirst && !readings.Doubtful; format++ {
		if other, is := readings.In(format); is && ok && other != day {
			return 0, false
		} else if is {
			day, ok = other, true
		}
	}
	return day, ok
}

// parseDuration adds whole days, as in 30d, to what package time reads.
func parseDuration(text string) (time.Duration, bool) {
	if number, inDays := strings.CutSuffix(text, "d"); inDays {
		days, err := strconv.ParseUint(number, 10, 16)
		return time.Duration(days) * 24 * time.Hour, err == nil
	}
	duration, err := time.ParseDuration(text)
	return duration, err == nil
}
