package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.codec.GameRules;
import dev.ems.protocol.internal.codec.InputFrame;
import dev.ems.protocol.internal.codec.ViewLag;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Claims, for each shot, to have seen the moment that suits it: here, one that lies much further back. */
public final class Backtrack extends Cheat {
    public static final int WISHED_MS = 300;

    /** When it lies. */
    public enum Form {
        EACH_SHOT,
        /** It claims a slow line all the time, so that the limit on a claim's drift does not bind. */
        ALWAYS
    }

    private final Form form;
    private @Nullable ViewLag honestLag;

    public Backtrack(Form form) {
        this.form = form;
    }

    /** What an honest client would have claimed in the round that was last signed. */
    public Optional<ViewLag> honestLag() {
        return Optional.ofNullable(honestLag);
    }

    @Override
    protected byte[] choose(long round, byte[] honest) {
        GameRules<?, ?> rules = secrets().rules();
        InputFrame frame = rules.readFrame(honest);
        ViewLag lag = frame.lag();
        honestLag = lag;
        if (lag == null || !isReady() || (form == Form.EACH_SHOT && !acts(rules, honest))) {
            return honest;
        }
        cheated();
        return rules.writeFrame(new InputFrame(
                frame.holds(),
                new ViewLag(lag.frameMs() + WISHED_MS, lag.neighbourMs() + WISHED_MS, lag.entityMs() + WISHED_MS),
                frame.input()));
    }

    /** An input acts if dead reckoning would not repeat it. */
    private static <I extends Record> boolean acts(GameRules<?, I> rules, byte[] signed) {
        I input = rules.parseInput(signed);
        return input != null && !input.equals(rules.calls().deadReckon(input, 1));
    }
}
