import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.mockito.Mockito.*;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.gson.Gson;
import jakarta.persistence.EntityManager;
import java.net.http.*;
import java.util.*;
import org.apache.ibatis.annotations.*;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.data.jpa.repository.*;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.ui.Model;
import org.springframework.web.client.*;

class Row { String name; int reads; }

interface Rows extends JpaRepository<Row, Long> {
    List<Row> findByName(String name);
    void deleteByName(String name);
    @Query("select r from Row r") List<Row> all();
    @Modifying @Query("update Row r set r.name = ''") int findAndBlank();
}

interface Statements {
    @Select("select 1") Row one();
    @Update("update a") int two();
}

@FeignClient("rates") interface Rates { Row latest(String base); }

class Frameworks {
    void saved(Rows rows) { rows.save(new Row()); } // effects: database-write
    void derivedWrite(Rows rows) { rows.deleteByName(""); } // effects: database-write
    Object derivedRead(Rows rows) { return rows.findByName(""); } // effects: database-read
    Object query(Rows rows) { return rows.all(); } // effects: database-read
    int modifying(Rows rows) { return rows.findAndBlank(); } // effects: database-write
    Object select(Statements statements) { return statements.one(); } // effects: database-read
    int update(Statements statements) { return statements.two(); } // effects: database-write
    Object feign(Rates rates) { return rates.latest(""); } // effects: network
    void persisted(EntityManager manager) { manager.persist(new Row()); } // effects: database-write
    Object jpql(EntityManager manager) { return manager.createQuery("").getResultList(); } // effects: database-read
    void inserted(JdbcTemplate jdbc) { jdbc.update("", UUID.randomUUID()); } // effects: database-write random
    Object mapped(JdbcTemplate jdbc) { return jdbc.query("", (rows, at) -> rows.getString(1)); } // effects: database-read
    void inTransaction(TransactionTemplate transaction, Rows rows) { // effects: database-write
        transaction.executeWithoutResult(status -> rows.deleteAll());
    }
    Object template(RestTemplate rest) { return rest.getForObject("/", Row.class); } // effects: network
    Object client(RestClient rest) { return rest.get().uri("/").retrieve().body(Row.class); } // effects: network
    Object jdk(HttpClient client, HttpRequest request) throws Exception { // effects: network
        return client.send(request, HttpResponse.BodyHandlers.ofString()).body();
    }
    void queued(org.springframework.jms.core.JmsTemplate jms) { // effects: network
        jms.send("queue", session -> session.createTextMessage(""));
    }
    void clicked(org.openqa.selenium.WebDriver browser) { // effects: network
        browser.findElement(org.openqa.selenium.By.id("go")).click();
    }
    void published(ApplicationEventPublisher events) { events.publishEvent(""); } // purity: impure
    void shown(Model model, Row row) { model.addAttribute("row", row); } // purity: impure
    Object json(ObjectMapper mapper, Gson gson, Row row) throws Exception { // purity: pure
        return gson.fromJson(mapper.writeValueAsString(row), Row.class);
    }
    void asserted(List<String> names) { // purity: pure
        assertThat(names).hasSize(1).contains("");
    }
    void recorded(List<String> names, Iterator<String> it) {
        verify(names).size();
        when(it.next()).thenReturn("");
        assertThrows(RuntimeException.class, () -> names.size());
        assertThrows(RuntimeException.class, names::size);
    }
}
