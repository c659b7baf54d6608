package dev.ems.platform.keys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.ems.platform.startup.StartupFailure;
import dev.ems.protocol.internal.proto.Ticket;
import dev.ems.protocol.internal.proto.TicketBody;
import dev.ems.protocol.internal.ticket.Tickets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterKeysTest {
    @TempDir
    Path folder;

    @Test
    void aTicketSignedWithTheFoldersKeyIsTrusted() {
        KeyGenerator.generate(folder);
        ClusterKeys keys = ClusterKeys.load(folder);
        Ticket ticket = Tickets.issue(TicketBody.newBuilder().setAccount(7), keys.ticketSigner());
        assertThat(keys.tickets().verify(ticket).getAccount()).isEqualTo(7);
    }

    @Test
    void onlyTheOwnerCanReadSecrets() throws IOException {
        KeyGenerator.generate(folder);
        for (String secret : List.of(ClusterKeys.CA_KEY, ClusterKeys.SERVICE_KEY, ClusterKeys.TICKET_KEY)) {
            assertThat(Files.getPosixFilePermissions(folder.resolve(secret)))
                    .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        }
    }

    @Test
    void nothingIsWrittenIntoAFolderThatHoldsAKey() throws IOException {
        Files.writeString(folder.resolve(ClusterKeys.TICKET_KEY), "mine");
        assertThatThrownBy(() -> KeyGenerator.generate(folder)).hasMessageContaining("never overwritten");
        assertThat(folder.toFile().list()).containsExactly(ClusterKeys.TICKET_KEY);
        assertThat(folder.resolve(ClusterKeys.TICKET_KEY)).hasContent("mine");
    }

    @Test
    void onlyTheAuthServiceNeedsTheSigningKey() throws IOException {
        KeyGenerator.generate(folder);
        Files.delete(folder.resolve(ClusterKeys.TICKET_KEY));
        Files.delete(folder.resolve(ClusterKeys.CA_KEY));
        ClusterKeys keys = ClusterKeys.load(folder);
        assertThatThrownBy(keys::ticketSigner)
                .isInstanceOf(StartupFailure.class)
                .hasMessageContaining("ems keys DIR");
    }
}
