package dev.ems.sim.internal.cheat;

import dev.ems.protocol.internal.proto.Request;
import dev.ems.protocol.internal.update.UpdateHash;
import dev.ems.protocol.internal.update.WitnessReport;
import dev.ems.protocol.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.function.UnaryOperator;

/** Rewrites witness reports. */
final class WitnessReportEditor {
    private WitnessReportEditor() {}

    static Request altered(Request honest, LongUnaryOperator delayUs, UnaryOperator<UpdateHash> hash) {
        WireWriter out = new WireWriter();
        List<Runnable> sections = new ArrayList<>();
        WitnessReport.read(honest.getWitnessReport().toByteArray(), new WitnessReport.Reader() {
            private List<WitnessReport.Sighting> sightings = new ArrayList<>();

            @Override
            public void section(int player, long honestUs) {
                List<WitnessReport.Sighting> own = new ArrayList<>();
                sightings = own;
                sections.add(
                        () -> WitnessReport.write(out, player, honestUs == 0 ? 0 : delayUs.applyAsLong(honestUs), own));
            }

            @Override
            public void sighting(long round, long hashHigh, long hashLow) {
                sightings.add(new WitnessReport.Sighting(round, hash.apply(new UpdateHash(hashHigh, hashLow))));
            }
        });
        sections.forEach(Runnable::run);
        return Request.newBuilder().setWitnessReport(out.toByteString()).build();
    }
}
