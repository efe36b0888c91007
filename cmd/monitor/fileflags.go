package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/internal/pricefile"
	"github.com/tailwatch/tailwatch/market"
)

// fileFlags are the flags of every command that reads price files.
type fileFlags struct {
	input, column, from, to string
	series                  []string
}

func addFileFlags(cmd *cobra.Command) *fileFlags {
	f, flags := new(fileFlags), cmd.Flags()
	flags.StringVar(&f.input, "input", "", "the `kind` of the values: prices (the default), returns, differences, yields or pnl")
	flags.StringVar(&f.column, "column", "", "the `header` of the column to read (default: the adjusted close, or else the close)")
	flags.StringArrayVar(&f.series, "series", nil, "the `name` of a file's only series, or one to pick from several (repeatable)")
	flags.StringVar(&f.from, "from", "", "the first `date` to read, as YYYY-MM-DD")
	flags.StringVar(&f.to, "to", "", "the last `date` to read, as YYYY-MM-DD")
	return f
}

// prices, messages and returns call their namesakes in pricefile. Their errors
// are usage errors.

func (f *fileFlags) prices(cmd *cobra.Command, paths []string) ([]market.Price, error) {
	return readFiles(cmd, f, paths, pricefile.Prices)
}

func (f *fileFlags) messages(cmd *cobra.Command, paths []string) ([]pricefile.Message, error) {
	return readFiles(cmd, f, paths, pricefile.Messages)
}

func (f *fileFlags) returns(cmd *cobra.Command, path string) ([]pricefile.Series, error) {
	return readFiles(cmd, f, path, pricefile.Returns)
}

// readFiles gives up when the command is interrupted, which a read of standard
// input would not notice.
func readFiles[Paths, Item any](cmd *cobra.Command, f *fileFlags, paths Paths, read func(Paths, pricefile.Options) ([]Item, error)) ([]Item, error) {
	options, err := f.options(cmd)
	if err != nil {
		return nil, usage(err)
	}
	var items []Item
	done := make(chan error, 1)
	go func() {
		var err error
		items, err = read(paths, options)
		done <- err
	}()
	select {
	case err := <-done:
		return items, usage(err)
	case <-cmd.Context().Done():
		return nil, errInterrupted
	}
}

func (f *fileFlags) options(cmd *cobra.Command) (options pricefile.Options, err error) {
	options = pricefile.Options{
		Input: engine.Input(f.input), Column: f.column, Series: f.series,
		Stdin: cmd.InOrStdin(), Notes: cmd.ErrOrStderr(),
	}
	if !slices.Contains([]engine.Input{"", engine.Prices, engine.Returns, engine.Differences, engine.Yields, engine.PnL}, options.Input) {
		return options, fmt.Errorf("--input is %q: choose prices, returns, differences, yields or pnl", f.input)
	}
	if err := checkSeriesFlag(f.series); err != nil {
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
