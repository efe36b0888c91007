package main

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tailwatch/tailwatch/internal/report"
)

// addHTMLFlag returns where the flag's value will be.
func addHTMLFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("html", "", "also write a report with charts to this `file`, as one page")
}

// writeReport does nothing for the path "". With "-" it reports that the page has
// taken the place of the usual output.
func writeReport(cmd *cobra.Command, path, input string, write func(io.Writer, report.Origin) error) (printed bool, err error) {
	if path == "" {
		return false, nil
	}
	return path == "-", writeFile(cmd, path, input, func(w io.Writer) error { return write(w, originOf(cmd, input)) })
}

func originOf(cmd *cobra.Command, input string) report.Origin {
	origin, words := report.Origin{Version: buildVersion(), File: filepath.Base(input), SHA256: hashOf(input)}, []string{cmd.CommandPath()}
	if input == "-" {
		origin.File = "standard input"
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for i := range values {
			if flag.Value.Type() == "float64Slice" { // pflag pads them to six places
				values[i] = strings.TrimRight(values[i], "0")
			}
			if flag.Changed {
				words = append(words, "--"+flag.Name+"="+shellWord(values[i]))
			}
		}
		if value := strings.Join(values, ", "); !slices.Contains([]string{"help", "html", "json", "forecasts"}, flag.Name) && (flag.Changed || !slices.Contains([]string{"", "false", "0"}, value)) {
			origin.Settings = append(origin.Settings, [2]string{flag.Name, value})
		}
	})
	origin.Command = strings.Join(append(words, shellWord(input)), " ")
	return origin
}

var plainWord = regexp.MustCompile(`^[\w./:=,+-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// hashOf is "" for what cannot be read twice.
func hashOf(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || path == "-" {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}
