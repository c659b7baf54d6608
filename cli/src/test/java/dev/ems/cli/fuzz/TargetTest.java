package dev.ems.cli.fuzz;

import static org.assertj.core.api.Assertions.assertThatCode;

import dev.ems.protocol.internal.proto.Exchange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class TargetTest {
    @ParameterizedTest
    @EnumSource
    void validInputsAndEveryChangeOfOneByteAreReadOrRefused(Target target) {
        for (byte[] seed : target.seeds.get()) {
            for (int at = 0; at <= seed.length; at++) {
                byte[] changed = seed.clone();
                if (at < seed.length) {
                    changed[at] ^= (byte) 0x81;
                }
                assertThatCode(() -> target.read.accept(changed)).doesNotThrowAnyException();
            }
        }
    }

    @Test
    void aMoveInTheClearThatAPlayerSignsBesideItsEngineBreaksNoInvariant() {
        RequestFuzzer.start(Exchange.PIPELINED);
        byte[] move = RequestFuzzer.seeds().get(0);
        for (int round = 0; round < 60; round++) {
            byte[] input = round < 20 ? new byte[] {-1} : move;
            assertThatCode(() -> RequestFuzzer.offer(input)).doesNotThrowAnyException();
        }
    }
}
