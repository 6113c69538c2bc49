import com.fasterxml.jackson.core.*;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Stopwatch;
import com.google.common.io.*;
import com.google.gson.Gson;
import java.io.*;
import java.util.*;
import org.apache.commons.io.*;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.springframework.core.io.ClassPathResource;
import org.springframework.util.*;

class Streams {
    String readAndLeft(File file) throws IOException {
        return IOUtils.toString(FileUtils.openInputStream(file), "UTF-8"); // expect: resource-leak
    }
    void closedQuietly(File file) throws IOException {
        InputStream in = new FileInputStream(file);
        try { in.read(); } finally { IOUtils.closeQuietly(in); }
        IOUtils.toByteArray(in); // expect: use-after-close
    }
    void closedTogether(File file, Closeable other, Closeable third) throws IOException {
        InputStream in = new FileInputStream(file);
        try { in.read(); } finally { IOUtils.closeQuietly(other, third, in); }
    }
    void closedByTheCopy(File from, File to) throws IOException {
        FileUtils.copyInputStreamToFile(new FileInputStream(from), to);
    }
    void shielded(File file) throws IOException {
        try (InputStream in = new FileInputStream(file)) {
            CloseShieldInputStream.wrap(in).close();
            in.read();
        }
    }
    byte[] guavaLeavesItOpen(File file) throws IOException {
        return ByteStreams.toByteArray(new FileInputStream(file)); // expect: resource-leak
    }
    void guavaCloses(File file) throws IOException {
        InputStream in = new FileInputStream(file);
        try { in.read(); } finally { Closeables.closeQuietly(in); }
    }
    byte[] springLeavesItOpen() throws IOException {
        return StreamUtils.copyToByteArray(new ClassPathResource("a").getInputStream()); // expect: resource-leak
    }
    byte[] springCloses() throws IOException {
        return FileCopyUtils.copyToByteArray(new ClassPathResource("a").getInputStream());
    }
    Object jacksonCloses(ObjectMapper mapper, File file) throws IOException {
        return mapper.readValue(new FileInputStream(file), Map.class);
    }
    Object gsonLeavesItOpen(Gson gson, File file) throws IOException {
        return gson.fromJson(new FileReader(file), Map.class); // expect: resource-leak
    }
    Object loggedThenParsed(ObjectMapper mapper, InputStream in) throws IOException {
        System.out.println(IOUtils.toString(in, "UTF-8"));
        return mapper.readValue(in, Map.class); // expect: illegal-state
    }
    byte[] inParts(InputStream in) throws IOException {
        byte[] head = IOUtils.toByteArray(in, 4);
        return head[0] == 0 ? head : IOUtils.toByteArray(in);
    }
    String unflushed(JsonFactory factory) throws IOException {
        StringWriter text = new StringWriter();
        JsonGenerator json = factory.createGenerator(text);
        json.writeString("a");
        return text.toString(); // expect: illegal-state
    }
    String flushed(JsonFactory factory) throws IOException {
        StringWriter text = new StringWriter();
        try (JsonGenerator json = factory.createGenerator(text)) { json.writeString("a"); }
        return text.toString();
    }
    void startedTwice() {
        Stopwatch watch = Stopwatch.createStarted();
        watch.start(); // expect: illegal-state
    }
    void restarted(List<Runnable> tasks) {
        Stopwatch watch = Stopwatch.createStarted();
        for (Runnable task : tasks) {
            watch.reset().start();
            task.run();
            watch.stop();
        }
    }
    void neverStarted() {
        StopWatch watch = new StopWatch();
        watch.stop(); // expect: illegal-state
    }
}
