package consumers

import (
	"context"
	"errors"

	"github.com/tailwatch/tailwatch/market"
)

type Consumer struct{}

func NewConsumer(Config) *Consumer                     { return &Consumer{} }
func (c *Consumer) Run(context.Context, Handler) error { return errors.ErrUnsupported }
func (c *Consumer) Lag() map[int]int64                 { return nil }
func (c *Consumer) Err() error                         { return errors.ErrUnsupported }

type Producer struct{}

func NewProducer(Config) *Producer                             { return &Producer{} }
func (p *Producer) Send(context.Context, []market.Price) error { return errors.ErrUnsupported }
func (p *Producer) Close() error                               { return nil }
