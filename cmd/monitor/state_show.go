package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/render"
)

func newStateListCommand() *cobra.Command {
	var asJSON, verify bool
	cmd := onState(&cobra.Command{
		Use:     "list",
		Short:   "List the stored series",
		Example: "  monitor state list\n  monitor state list --verify --json",
		Args:    cobra.NoArgs,
	}, func(cmd *cobra.Command, state *admin.State, _ []string) error {
		rows, err := state.List(cmd.Context(), verify)
		if err != nil {
			return err
		}
		if asJSON {
			err = writeJSON(cmd.OutOrStdout(), map[string]any{"series": rows})
		} else {
			_, err = io.WriteString(cmd.OutOrStdout(), seriesTable(rows))
		}
		for _, row := range rows {
			if verify && err == nil && row.Status == admin.StatusStopped {
				return fmt.Errorf("%q cannot be read: %s", row.Series, row.Reason)
			}
		}
		return err
	})
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().BoolVar(&verify, "verify", false, "read every page of history too, and fail if any series is unreadable")
	return cmd
}

func seriesTable(rows []admin.Row) string {
	table := [][]string{{"series", "days", "last date", "zone", "exceptions", "events", "status"}}
	for _, row := range rows {
		table = append(table, []string{
			row.Series, strconv.Itoa(row.Days), render.OrDash(row.LastDate), render.OrDash(row.Zone),
			strconv.Itoa(row.Exceptions), strconv.FormatUint(row.Seq, 10), statusOf(row),
		})
	}
	return render.Table("lrllrrl", table)
}

func statusOf(row admin.Row) string {
	status := row.Status
	if row.Parked > 0 {
		status += ", " + render.Count(row.Parked, "price") + " parked"
	}
	if row.Reason != "" {
		status += ": " + row.Reason
	}
	return status
}

func newStateShowCommand() *cobra.Command {
	var asJSON, prices bool
	cmd := onState(&cobra.Command{
		Use:     "show SERIES",
		Short:   "Check one stored series, and show how it stands",
		Example: "  monitor state show EURCHF\n  monitor state show EURCHF --prices",
		Args:    namesSeries(1),
	}, func(cmd *cobra.Command, state *admin.State, args []string) error {
		if prices {
			history, err := state.Prices(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return writePrices(cmd.OutOrStdout(), history)
		}
		detail, err := state.Show(cmd.Context(), args[0])
		switch {
		case err != nil:
			return err
		case asJSON:
			return writeJSON(cmd.OutOrStdout(), detail)
		}
		_, err = io.WriteString(cmd.OutOrStdout(), detailTable(detail)+forecastTable(detail))
		return err
	})
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().BoolVar(&prices, "prices", false, "print its history instead, as messages that feed and replay take")
	return cmd
}

func detailTable(d admin.Detail) string {
	var offsets []string
	for _, at := range d.Offsets {
		offsets = append(offsets, fmt.Sprintf("partition %d at offset %d", at.Partition, at.Offset))
	}
	rows := [][]string{{"series", d.Series}, {"status", statusOf(d.Row)}, {"events", strconv.FormatUint(d.Seq, 10)}}
	if len(offsets) > 0 {
		rows = append(rows, []string{"kafka", strings.Join(offsets, ", ")})
	}
	if d.Models != nil {
		rows = append(rows,
			[]string{"history", fmt.Sprintf("%s of %s up to %s, in %s", render.Count(d.Days, "day"), d.Input, render.OrDash(d.LastDate), render.Count(d.Pages, "page"))},
			[]string{"models", fmt.Sprintf("%s; window %d", strings.Join(d.Models, ", "), d.Window)})
	}
	if d.Zone != nil {
		rows = append(rows, []string{"zone", fmt.Sprintf("%s, with %s", *d.Zone, render.Count(d.Exceptions, "exception"))})
	}
	if d.Charge != nil {
		rows = append(rows, []string{"charge", render.Money(*d.Charge) + " " + d.Currency})
	}
	return render.Table("ll", rows)
}

func forecastTable(d admin.Detail) string {
	if len(d.Forecasts) == 0 {
		return ""
	}
	figure := func(x *float64) string {
		if x == nil {
			x = new(math.NaN())
		}
		return render.Digits(*x, 5)
	}
	rows := [][]string{{"model", "side", "level", "VaR", "ES", ""}}
	for _, f := range d.Forecasts {
		note := ""
		if f.Fallback {
			note = "fallback"
		}
		rows = append(rows, []string{f.Model, string(f.Side), render.Level(f.Level), figure(f.VaR), figure(f.ES), note})
	}
	return "\n" + render.Table("llrrrl", rows)
}
