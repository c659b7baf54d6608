package dev.ems.cli.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;

/** Headless Chromium, which can reach nothing but loopback. */
final class Browser implements AutoCloseable {
    final ChromeDriver driver;

    Browser() {
        ChromeOptions options = new ChromeOptions()
                .setBinary(TestProcesses.program("chromium").orElseThrow().toFile())
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                        "--window-size=1600,1040");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        options.setCapability("goog:loggingPrefs", Map.of("browser", "SEVERE"));
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(TestProcesses.program("chromedriver")
                                .orElseThrow()
                                .toFile())
                        .build(),
                options);
    }

    /** Waits for an element whose own text starts so, and clicks it. */
    void click(String tag, String text) {
        TestCluster.eventually()
                .ignoreExceptions()
                .untilAsserted(() -> driver.findElement(By.xpath("//" + tag + "[starts-with(., '" + text + "')]"))
                        .click());
    }

    void type(String field, String text) {
        TestCluster.eventually()
                .ignoreExceptions()
                .untilAsserted(() -> driver.findElement(By.name(field)).sendKeys(text));
    }

    void awaitText(String... texts) {
        TestCluster.eventually()
                .untilAsserted(
                        () -> assertThat(driver.findElement(By.tagName("body")).getText())
                                .contains(texts));
    }

    Object script(String code, Object... arguments) {
        return driver.executeScript(code, arguments);
    }

    @Override
    public void close() {
        driver.quit();
    }

    /** Lays the page out for a screen of this size. */
    void resize(int width, int height) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    }

    void press(CharSequence keys) {
        new Actions(driver).sendKeys(keys).perform();
    }

    /** Presses Tab until the focus is on an element whose text or label starts so. */
    void tabTo(String text) {
        TestCluster.eventually().until(() -> {
            press(Keys.TAB);
            return (Boolean) script(
                    "const at = document.activeElement; return at !== document.body && (at.ariaLabel ?? at.textContent).startsWith(arguments[0])",
                    text);
        });
    }

    /** The elements that stick out of the screen, or that have to be scrolled sideways. */
    Object overflowing() {
        return script("""
        return [...document.querySelectorAll('html, .card, dialog')].filter(box => box.scrollWidth > box.clientWidth + 1)
            .map(box => box.tagName + ' ' + box.className)""");
    }

    void saveScreenshot(Path file) throws IOException {
        Files.createDirectories(file.getParent());
        Files.write(file, driver.getScreenshotAs(OutputType.BYTES));
    }
}
