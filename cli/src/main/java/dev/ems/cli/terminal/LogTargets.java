package dev.ems.cli.terminal;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.rolling.RollingFileAppender;
import ch.qos.logback.core.rolling.RollingPolicyBase;
import ch.qos.logback.core.rolling.RolloverFailure;
import ch.qos.logback.core.rolling.SizeBasedTriggeringPolicy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.slf4j.LoggerFactory;
import org.slf4j.bridge.SLF4JBridgeHandler;

/** Points this JVM's logging somewhere. Left alone, Logback would print every library's debug lines. */
public final class LogTargets {
    private LogTargets() {}

    public static synchronized void errorsToTerminal() {
        LoggerContext context = reset();
        ConsoleAppender<ILoggingEvent> terminal = new ConsoleAppender<>();
        terminal.setTarget("System.err");
        attach(context, terminal, Level.ERROR);
    }

    /** Sends everything to a file. At 10 MB it becomes {@code FILE.1}, and a new one starts. */
    public static synchronized void toFile(Path path) {
        LoggerContext context = reset();
        RollingFileAppender<ILoggingEvent> file = new RollingFileAppender<>();
        file.setContext(context);
        file.setFile(path.toString());
        SizeBasedTriggeringPolicy<ILoggingEvent> trigger = new SizeBasedTriggeringPolicy<>();
        trigger.setContext(context);
        trigger.start();
        file.setRollingPolicy(new KeepOneOlderFile(path));
        file.setTriggeringPolicy(trigger);
        attach(context, file, Level.INFO);
        context.getLogger("com.hazelcast").setLevel(Level.WARN);
    }

    /** Logback's own policies read the path as a pattern, in which many legal characters have a meaning. */
    private static final class KeepOneOlderFile extends RollingPolicyBase {
        private final Path path;

        KeepOneOlderFile(Path path) {
            this.path = path;
        }

        @Override
        public void rollover() {
            try {
                Files.move(path, Path.of(path + ".1"), StandardCopyOption.REPLACE_EXISTING);
            } catch (IOException e) {
                throw new RolloverFailure("cannot rename " + path, e);
            }
        }

        @Override
        public String getActiveFileName() {
            return path.toString();
        }
    }

    private static LoggerContext reset() {
        SLF4JBridgeHandler.removeHandlersForRootLogger();
        SLF4JBridgeHandler.install();
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        return context;
    }

    private static void attach(LoggerContext context, OutputStreamAppender<ILoggingEvent> appender, Level level) {
        PatternLayoutEncoder encoder = new PatternLayoutEncoder();
        encoder.setContext(context);
        encoder.setPattern("%d{yyyy-MM-dd HH:mm:ss.SSS} %-5level [%thread] %logger{30}: %msg%n");
        encoder.start();
        appender.setContext(context);
        appender.setEncoder(encoder);
        appender.start();
        Logger root = context.getLogger(Logger.ROOT_LOGGER_NAME);
        root.setLevel(level);
        root.addAppender(appender);
    }
}
