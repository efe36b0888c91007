package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/config"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/internal/render"
	"github.com/tailwatch/tailwatch/market"
)

const maxMaturity = 100 // as in the configuration

// fileFlags are the flags of every command that reads price files.
type fileFlags struct {
	pricefile.Options
	input, from, to string
}

func addFileFlags(cmd *cobra.Command) *fileFlags {
	f, flags := new(fileFlags), cmd.Flags()
	flags.StringVar(&f.input, "input", "", "the `kind` of the values: prices (the default), returns, differences, yields or pnl")
	flags.StringVar(&f.Column, "column", "", "the `header` or number of the column to read (default: the adjusted close, or else the close)")
	flags.StringArrayVar(&f.Series, "series", nil, "the `name` of a file's only series, or one to pick from several (repeatable)")
	flags.StringVar(&f.from, "from", "", "the first `date` to read, as YYYY-MM-DD")
	flags.StringVar(&f.to, "to", "", "the last `date` to read, as YYYY-MM-DD")
	flags.StringVar(&f.DateFormat, "date-format", "", "the `order` of dates, where the file leaves it open: dmy, mdy, ymd, or a pattern such as DD/MM/YYYY")
	flags.StringVar(&f.Decimal, "decimal", "", "the decimal `mark`, where the file leaves it open: point or comma")
	flags.StringVar(&f.Sheet, "sheet", "", "the `name` or number of a workbook's sheet (default: the first with a table)")
	flags.BoolVar(&f.SkipBadRows, "skip-bad-rows", false, "leave out and count the rows that cannot be read")
	if cmd.Name() == "evaluate" { // which reads no prices
		return f
	}
	flags.BoolVar(&f.Adjusted, "adjusted", false, "take the closes as adjusted for splits and dividends, whatever their header")
	flags.BoolVar(&f.AnyFrequency, "any-frequency", false, "take each row as a day, even in a weekly or monthly file")
	if cmd.Name() != "feed" { // whose maturity is the monitor's to configure
		flags.Float64Var(&f.Maturity, "maturity", 0, "the bond's maturity in `years`, for --input yields")
	}
	return f
}

// overrides are the flags that replay passes on to the engine.
func (f *fileFlags) overrides() (overrides []config.Override) {
	if f.input != "" {
		overrides = append(overrides, config.Override{Source: "--input", Key: "defaults.input", Value: f.input})
	}
	if f.Maturity != 0 {
		overrides = append(overrides, config.Override{Source: "--maturity", Key: "defaults.maturity", Value: render.Number(f.Maturity)})
	}
	return overrides
}

// returns calls its namesake in pricefile. Its errors are usage errors.
func (f *fileFlags) returns(cmd *cobra.Command, path string) ([]pricefile.Series, error) {
	if f.Maturity != 0 && engine.Input(f.input) != engine.Yields {
		return nil, usagef("--maturity is for yields: add --input yields, or leave it out")
	}
	return readFiles(cmd, f, path, pricefile.Returns)
}

// readFiles gives up when the command is interrupted, which a read of standard
// input would not notice.
func readFiles[Paths, Result any](cmd *cobra.Command, f *fileFlags, paths Paths, read func(Paths, pricefile.Options) (Result, error)) (none Result, _ error) {
	options, err := f.options(cmd)
	if err != nil {
		return none, usage(err)
	}
	var result Result
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = read(paths, options)
		done <- err
	}()
	select {
	case err := <-done:
		return result, usage(err)
	case <-cmd.Context().Done():
		return none, errInterrupted
	}
}

func (f *fileFlags) options(cmd *cobra.Command) (options pricefile.Options, err error) {
	options = f.Options
	options.Input, options.Stdin, options.Notes = engine.Input(f.input), cmd.InOrStdin(), cmd.ErrOrStderr()
	if f.input != "" && !slices.Contains(pricefile.Inputs, options.Input) {
		return options, fmt.Errorf("--input is %q: choose prices, returns, differences, yields or pnl", f.input)
	}
	if !(0 <= f.Maturity && f.Maturity <= maxMaturity) {
		return options, fmt.Errorf("--maturity is %g: give years, above 0 and up to %d", f.Maturity, maxMaturity)
	}
	if err := checkSeriesFlag(f.Series); err != nil {
		return options, err
	}
	if options.From, err = optionalDate("--from", f.from); err != nil {
		return options, err
	}
	options.To, err = optionalDate("--to", f.to)
	return options, err
}

func checkSeriesFlag(names []string) error {
	for _, name := range names {
		if err := market.CheckName(name); err != nil {
			return fmt.Errorf("--series: %w", err)
		}
	}
	return nil
}

func optionalDate(flag, text string) (*market.Date, error) {
	if text == "" {
		return nil, nil //nolint:nilnil // a flag left out is no error
	}
	date, err := market.ParseDate(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return &date, nil
}

// needsFiles is the Args of a command that takes FILE....
func needsFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New(`name a file of prices, or "-" for standard input`)
	}
	return nil
}

// needsOneFile is the Args of a command that takes FILE.
func needsOneFile(cmd *cobra.Command, args []string) error {
	if len(args) > 1 {
		return fmt.Errorf("it reads one file, and %d are named: run it once for each", len(args))
	}
	return needsFiles(cmd, args)
}
