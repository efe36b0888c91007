package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Option is a setting that may follow a model's name, as in "hs:window=250".
type Option struct {
	Name    string
	Default string // in canonical form; "" when the option is off unless given
	Help    string
	// Canonical checks a value and returns its one spelling. Its error
	// completes the sentence "NAME ...", as in "must be above 0".
	Canonical func(value string) (string, error)
}

// Window is the option by which a family lets a model have a window of its
// own. The panel acts on it.
func Window() Option {
	return Integer("window", "", 2, 1_000_000, "returns to use, in place of the configured window")
}

// TailShare is the option that says where a generalised Pareto tail begins.
func TailShare() Option {
	return Number("tail", "0.1", 0, 1, "share of the largest losses that the tail is fitted to")
}

// Number is an option that takes a number strictly between low and high.
func Number(name, byDefault string, low, high float64, help string) Option {
	return Option{name, byDefault, help, func(value string) (string, error) {
		x, err := strconv.ParseFloat(value, 64)
		switch {
		case (err != nil || !(x > low && x < high)) && math.IsInf(low, -1):
			return "", errors.New("must be a number")
		case err != nil || !(x > low && x < high):
			return "", fmt.Errorf("must be a number above %g and below %g", low, high)
		}
		return strconv.FormatFloat(x, 'g', -1, 64), nil
	}}
}

// Integer is an option that takes a whole number from low to high.
func Integer(name, byDefault string, low, high int, help string) Option {
	return Option{name, byDefault, help, func(value string) (string, error) {
		n, err := strconv.Atoi(value)
		if err != nil || n < low || n > high {
			return "", fmt.Errorf("must be a whole number from %d to %d", low, high)
		}
		return strconv.Itoa(n), nil
	}}
}

// Choice is an option that takes one of some words. The first is the default.
func Choice(name string, words []string, help string) Option {
	return Option{name, words[0], help, func(value string) (string, error) {
		if !slices.Contains(words, value) {
			return "", fmt.Errorf("must be %s", strings.Join(words, " or "))
		}
		return value, nil
	}}
}

// Options holds the canonical value of each of a family's options, defaults
// included. An option that is off is "".
type Options map[string]string

// Float returns a numeric option, or 0 when it is off.
func (o Options) Float(name string) float64 {
	x, _ := strconv.ParseFloat(o[name], 64) // checked by Option.Canonical
	return x
}

// Int returns a whole-number option, or 0 when it is off.
func (o Options) Int(name string) int { return int(o.Float(name)) }
