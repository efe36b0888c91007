package secured

import (
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
	"github.com/twmb/franz-go/pkg/kfake"
)

// Kafka starts a broker with the topic "prices", and returns its address.
func Kafka(t testing.TB, options ...kfake.Opt) string {
	cluster, err := kfake.NewCluster(append(options, kfake.NumBrokers(1), kfake.SeedTopics(1, "prices"))...)
	must(t, err)
	t.Cleanup(cluster.Close)
	return cluster.ListenAddrs()[0]
}

// NATS starts a server, and returns its URL.
func NATS(t testing.TB, options *server.Options) string {
	options.Host, options.Port, options.NoSigs, options.StoreDir = "127.0.0.1", server.RANDOM_PORT, true, t.TempDir()
	options.TLSTimeout, options.AuthTimeout = 30, 30 // seconds, for a busy machine
	s, err := server.NewServer(options)
	must(t, err)
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the NATS server did not start")
	}
	return "nats://" + s.Addr().String()
}

// NKey returns a new user's public key, and a file with its seed.
func NKey(t testing.TB) (public, seedFile string) {
	_, public, seed := newKey(t, nkeys.PrefixByteUser)
	return public, File(t, string(seed)+"\n")
}

// Operator returns the options of a server that trusts a new operator, and the credentials file of a user.
func Operator(t testing.TB) (options *server.Options, credentials string) {
	operator, operatorKey, _ := newKey(t, nkeys.PrefixByteOperator)
	account, accountKey, _ := newKey(t, nkeys.PrefixByteAccount)
	_, userKey, seed := newKey(t, nkeys.PrefixByteUser)
	accountJWT, err := jwt.NewAccountClaims(accountKey).Encode(operator)
	must(t, err)
	userJWT, err := jwt.NewUserClaims(userKey).Encode(account)
	must(t, err)
	text, err := jwt.FormatUserConfig(userJWT, seed)
	must(t, err)
	accounts := &server.MemAccResolver{}
	must(t, accounts.Store(accountKey, accountJWT))
	return &server.Options{TrustedKeys: []string{operatorKey}, AccountResolver: accounts}, File(t, string(text))
}

func newKey(t testing.TB, kind nkeys.PrefixByte) (pair nkeys.KeyPair, public string, seed []byte) {
	pair, err := nkeys.CreatePair(kind)
	must(t, err)
	public, err = pair.PublicKey()
	must(t, err)
	seed, err = pair.Seed()
	must(t, err)
	return pair, public, seed
}
