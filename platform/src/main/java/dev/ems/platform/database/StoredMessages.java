package dev.ems.platform.database;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Parser;
import java.sql.SQLException;

/** Reads the messages that are stored as bytes. */
public final class StoredMessages {
    private StoredMessages() {}

    public static <T> T parse(Parser<T> parser, byte[] body) throws SQLException {
        try {
            return parser.parseFrom(body);
        } catch (InvalidProtocolBufferException e) {
            throw new SQLException("a stored message is damaged", e);
        }
    }
}
