<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <groupId>mygame</groupId>
  <artifactId>my-game</artifactId>
  <version>1.0</version>

  <properties>
    <ems.version>0.1.0</ems.version>
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
  </properties>

  <!-- The EMS jars that `ems new` has put beside this file. -->
  <repositories>
    <repository><id>ems</id><url>${project.baseUri}ems</url></repository>
  </repositories>

  <dependencies>
    <dependency>
      <groupId>dev.ems</groupId><artifactId>ems-client-sdk</artifactId><version>${ems.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.ems</groupId><artifactId>ems-simulator</artifactId><version>${ems.version}</version><scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.junit.jupiter</groupId><artifactId>junit-jupiter</artifactId><version>6.1.3</version><scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <finalName>${project.artifactId}</finalName>
    <plugins>
      <plugin><artifactId>maven-resources-plugin</artifactId><version>3.5.0</version></plugin>
      <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.16.0</version></plugin>
      <plugin><artifactId>maven-surefire-plugin</artifactId><version>3.6.0</version></plugin>
      <plugin><artifactId>maven-jar-plugin</artifactId><version>3.5.1</version></plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId><artifactId>exec-maven-plugin</artifactId><version>3.6.4</version>
        <configuration>
          <executable>${java.home}/bin/java</executable>
          <commandlineArgs>-cp %classpath mygame.Client</commandlineArgs>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
