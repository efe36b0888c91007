package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

// writeFile is writeWhole for a report made from input, which others may read.
func writeFile(cmd *cobra.Command, path, input string, write func(io.Writer) error) error {
	source, _ := os.Stat(input)
	mode := os.FileMode(0o644)
	if existing, err := os.Stat(path); err == nil {
		if mode = existing.Mode(); os.SameFile(existing, source) {
			return usagef("%s is the file being read: write to another", path)
		}
	}
	_, err := writeWhole(cmd, path, func(w io.Writer) (bool, error) { return true, write(w) })
	if err != nil || path == "-" || !mode.IsRegular() {
		return err
	}
	return os.Chmod(path, mode)
}

// writeWhole writes a file that appears whole or not at all, and returns its
// path; "-" is standard output. Incomplete content goes beside a file that exists.
func writeWhole(cmd *cobra.Command, path string, write func(io.Writer) (complete bool, err error)) (string, error) {
	if path == "-" {
		_, err := write(cmd.OutOrStdout())
		return path, err
	}
	info, err := os.Stat(path)
	exists := err == nil
	if exists && !info.Mode().IsRegular() { // a pipe or a device must not be renamed over
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return path, usage(err)
		}
		_, err = write(file)
		return path, errors.Join(err, file.Close())
	}
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return path, usagef("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(file.Name()) }()
	complete, err := write(file)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return path, err
	}
	if exists && !complete {
		path += ".partial"
	}
	return path, os.Rename(file.Name(), path)
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
