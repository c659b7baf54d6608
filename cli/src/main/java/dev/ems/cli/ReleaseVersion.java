package dev.ems.cli;

import java.io.IOException;
import org.springframework.core.io.support.PropertiesLoaderUtils;
import picocli.CommandLine;

/** Answers {@code ems --version} from a file that the build fills in. */
final class ReleaseVersion implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() throws IOException {
        return new String[] {
            "ems "
                    + PropertiesLoaderUtils.loadAllProperties("dev/ems/cli/release.properties")
                            .getProperty("version")
        };
    }
}
