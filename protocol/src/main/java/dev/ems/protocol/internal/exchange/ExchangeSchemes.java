package dev.ems.protocol.internal.exchange;

import dev.ems.protocol.internal.proto.Exchange;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The schemes, by the setting that chooses them. */
public final class ExchangeSchemes {
    private static final Map<Exchange, ExchangeScheme> ALL = Map.of(
            Exchange.STOP_AND_WAIT,
            new StopAndWait(),
            Exchange.LOCKSTEP,
            new Lockstep(),
            Exchange.ASYNCHRONOUS,
            new Asynchronous(),
            Exchange.PIPELINED,
            new Pipelined(),
            Exchange.SEMI_LOCK,
            new SemiLock(),
            Exchange.NEO,
            new Neo());

    private ExchangeSchemes() {}

    /** Empty for the open exchange, which has no turns. */
    public static Optional<ExchangeScheme> of(Exchange exchange) {
        return Optional.ofNullable(ALL.get(exchange));
    }

    /** The open one first. */
    public static List<Exchange> exchanges() {
        return List.copyOf(EnumSet.complementOf(EnumSet.of(Exchange.UNRECOGNIZED)));
    }

    public static String name(Exchange exchange) {
        return exchange.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Throws an {@link IllegalArgumentException} that lists the names. */
    public static Exchange named(String name) {
        return exchanges().stream()
                .filter(exchange -> name(exchange).equalsIgnoreCase(name.strip().replace('_', '-')))
                .findAny()
                .orElseThrow(() -> new IllegalArgumentException("the exchange must be one of "
                        + exchanges().stream().map(ExchangeSchemes::name).toList()));
    }

    /** The sentence that refuses a game under an exchange. {@code why} says what the game does. */
    public static String refusal(String game, Exchange exchange, String why) {
        return game + " cannot run under " + name(exchange) + ": it " + why + "; use the open exchange";
    }
}
