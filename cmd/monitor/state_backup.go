package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/render"
)

func newStateExportCommand() *cobra.Command {
	var output string
	cmd := onState(&cobra.Command{
		Use:   "export [SERIES...]",
		Short: "Write the state of all series, or of some, as a backup",
		Long: `Write the state of all series, or of some, as a backup that every later release
can import. Monitors may go on running.`,
		Example: "  monitor state export --output backup.jsonl\n  monitor state export EURCHF > eurchf.jsonl",
	}, func(cmd *cobra.Command, state *admin.State, names []string) error {
		var result admin.Exported
		written, err := writeWhole(cmd, output, func(w io.Writer) (complete bool, err error) {
			result, err = state.Export(cmd.Context(), names, w)
			return len(result.Stopped) == 0, err
		})
		if err != nil {
			return err
		}
		cmd.PrintErrf("Exported %d series, with %s.\n", result.Series, render.Count(result.Days, "day"))
		if written != output {
			cmd.PrintErrf("The export is in %s. %s is left as it was, since it may hold what this one lacks.\n", written, output)
		}
		for _, row := range result.Stopped {
			err = errors.Join(err, fmt.Errorf("%q is not whole in this export, so keep an earlier one for it: %s", row.Series, row.Reason))
		}
		return err
	})
	cmd.Flags().StringVarP(&output, "output", "o", "-", "write to this `file`, which is replaced only by an export that lacks nothing")
	return cmd
}

func newStateImportCommand() *cobra.Command {
	var options admin.ImportOptions
	cmd := onState(&cobra.Command{
		Use:   "import FILE [SERIES...]",
		Short: "Restore all the series of an export, or some",
		Long: `Restore all the series of an export, or some; - is standard input. Nothing is
changed unless the whole export is sound. Missing, deleted and damaged series
are written. If a series may have had prices since the export, the monitors
must be stopped: when they start, they read those prices from Kafka again, and
publish none of their events twice.`,
		Example: "  monitor state import backup.jsonl\n  monitor state import --replace backup.jsonl EURCHF",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the export's file, or - for standard input")
			}
			return nil
		},
	}, func(cmd *cobra.Command, state *admin.State, args []string) error {
		export, err := spool(cmd, args[0])
		if err != nil {
			return err
		}
		defer func() { _, _ = export.Close(), os.Remove(export.Name()) }()
		options.Series = args[1:]
		result, err := state.Import(cmd.Context(), export, options)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		cmd.PrintErrf("Imported %d series; %d needed no change.\n", result.Written, result.Unchanged)
		if result.Behind > 0 {
			cmd.PrintErrf("%d may have had prices after the export. Monitors read those from Kafka when they start; send again any that it no longer holds.\n", result.Behind)
		}
		noteDamagedLots(cmd, result.DamagedLots)
		if result.Lacking > 0 {
			return fmt.Errorf("%s has no history of %d series, which were stopped when it was made: import them from an earlier export", args[0], result.Lacking)
		}
		return nil
	})
	cmd.Flags().BoolVar(&options.Replace, "replace", false, "overwrite readable series too")
	return cmd
}

// spool copies an export to a temporary file, which cannot change between the
// reading that checks it and the one that writes it.
func spool(cmd *cobra.Command, path string) (*os.File, error) {
	source := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, usage(err)
		}
		defer func() { _ = file.Close() }()
		source = file
	}
	text, err := unpacked(source)
	if err != nil {
		return nil, usagef("%s: %w", path, err)
	}
	copied, err := os.CreateTemp("", "tailwatch-import-*")
	if err != nil {
		return nil, err
	}
	if _, err = io.Copy(copied, text); err == nil {
		_, err = copied.Seek(0, io.SeekStart)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), copied.Close(), os.Remove(copied.Name()))
	}
	return copied, nil
}

// unpacked undoes gzip, and the byte-order mark or UTF-16 that PowerShell gives
// redirected output.
func unpacked(source io.Reader) (text io.Reader, err error) {
	buffered := bufio.NewReader(source)
	text = buffered
	if start, _ := buffered.Peek(2); string(start) == "\x1f\x8b" {
		text, err = gzip.NewReader(buffered)
	}
	return transform.NewReader(text, unicode.BOMOverride(transform.Nop)), err
}
