<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.ems</groupId>
    <artifactId>ems-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>ems-examples</artifactId>
  <description>The example games and their bots, on the public API alone.</description>

  <dependencies>
    <dependency>
      <groupId>dev.ems</groupId>
      <artifactId>ems-client-sdk</artifactId>
    </dependency>
  </dependencies>
</project>
